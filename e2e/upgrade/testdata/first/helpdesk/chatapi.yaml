agents:
    claude-code:
        client_ids:
            - claude-code
        scopes:
            - mcp:read
        servers:
            - org
    cursor:
        client_ids:
            - cursor
        scopes:
            - mcp:read
            - mcp:write
        servers:
            - ticketing
            - org
    registered:
        client_ids:
            - '*'
        scopes:
            - mcp:read
            - mcp:write
        servers:
            - ticketing
            - org
database: data/chatapi.db
identity:
    allowed_clients:
        - test_client
        - deputy-cli
    client_id: test_client
    client_secret: test_secret
    issuer: http://127.0.0.1:9771
limits:
    approval_timeout: 7300d
listen: 127.0.0.1:8371
model:
    api_key: ${OPENAI_API_KEY:-}
    base_url: ${OPENAI_BASE_URL:-}
    name: ${OPENAI_MODEL:-}
public_url: http://127.0.0.1:8371
secret_key: ${DEPUTY_SECRET_KEY:-}
servers:
    gone:
        auth:
            method: none
        description: A server that is gone
        url: http://127.0.0.1:9771/gone
    org:
        auth:
            actor_token: true
            audience: http://127.0.0.1:9372
            method: token_exchange
        description: Organizations and their members, with their roles and permissions
        scopes:
            - description: List organizations and members, and compare permissions
              name: org:read
            - description: Add and remove members
              name: org:write
              write: true
        url: http://127.0.0.1:9372/mcp
    ticketing:
        auth:
            actor_token: true
            audience: http://127.0.0.1:9371
            method: token_exchange
        description: Support tickets for problems and requests
        scopes:
            - description: List, search and read tickets
              name: tickets:read
            - description: Create, resolve and delete tickets
              name: tickets:write
              write: true
        url: http://127.0.0.1:9371/mcp
sessions:
    idle_timeout: 7300d
    lifetime: 7300d
ui:
    demo_accounts:
        - description: Admin of msi and eng
          username: alice
        - description: User in msi
          username: bob
        - description: Viewer in eng
          username: carol
    provider_events_url: http://127.0.0.1:9771/events
    suggestions:
        - Show the open tickets
        - Create a ticket titled "Printer is jammed"
        - Resolve ticket 1
        - List the members of msi
