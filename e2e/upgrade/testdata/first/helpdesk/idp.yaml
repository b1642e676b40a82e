clients:
    claude-code:
        grants:
            - authorization_code
            - refresh_token
            - device_code
        name: Claude Code
        redirect_uris:
            - http://127.0.0.1/callback
            - http://localhost/callback
        resources:
            - gateway
    cursor:
        grants:
            - authorization_code
            - refresh_token
            - device_code
        name: Cursor
        redirect_uris:
            - http://127.0.0.1/callback
            - cursor://anysphere.cursor-mcp/oauth/callback
        resources:
            - gateway
    deputy-cli:
        grants:
            - authorization_code
            - refresh_token
            - device_code
        name: Deputy CLI
        redirect_uris:
            - http://127.0.0.1/callback
        resources:
            - chat
            - '*'
    test_client:
        grants:
            - authorization_code
            - refresh_token
            - token_exchange
            - client_credentials
        name: Deputy
        redirect_uris:
            - http://127.0.0.1:8371/auth/callback
            - http://127.0.0.1/callback
        resources:
            - '*'
        secret: test_secret
        serves:
            - chat
            - gateway
        service_account:
            one_token_for:
                - ticketing
                - org
            organizations:
                - msi
                - eng
            roles:
                - admin
        skip_consent: true
    upstream:
        redirect_uris:
            - http://127.0.0.1:9771/callback
        resources:
            - chat
        secret: demo
database: data/idp.db
issuer: http://127.0.0.1:9771
lifetimes:
    device_poll: 1s
    refresh_token: 7300d
    signing_key: 7300d
    unused_client: 7300d
listen: 127.0.0.1:9771
resources:
    chat:
        audience: http://127.0.0.1:8371/api
        policies:
            - scopes:
                - chat
              users:
                - '*'
        scope_descriptions:
            chat: Chat, and approve actions, as you
    company:
        allowed_users:
            - corp/alice@example.com
        audience: api://company
        policies:
            - roles:
                - admin
              scopes:
                - read
        upstream:
            client_id: upstream
            client_secret: demo
            issuer: http://127.0.0.1:9771
            login_claim: email
            prefix: corp/
            roles_claim: roles
            type: oidc
    gateway:
        aliases:
            - http://127.0.0.1:8371/mcp/*
            - http://127.0.0.1:8371
        audience: http://127.0.0.1:8371/mcp
        open_registration: true
        policies:
            - scopes:
                - mcp:read
                - mcp:write
              users:
                - '*'
        scope_descriptions:
            mcp:read: Read what you can read
            mcp:write: Change what you can change
    opaque:
        audience: api://opaque
        opaque_tokens: true
        policies:
            - scopes:
                - read
        token_ttl: 7300d
    org:
        aliases:
            - http://127.0.0.1:9372/mcp
        audience: http://127.0.0.1:9372
        policies:
            - roles:
                - admin
              scopes:
                - org:read
                - org:write
            - roles:
                - user
                - viewer
              scopes:
                - org:read
    signed:
        audience: api://signed
        policies:
            - scopes:
                - read
        token_ttl: 7300d
    ticketing:
        aliases:
            - http://127.0.0.1:9371/mcp
        audience: http://127.0.0.1:9371
        policies:
            - roles:
                - admin
                - user
              scopes:
                - tickets:read
                - tickets:write
            - roles:
                - viewer
              scopes:
                - tickets:read
users:
    alice:
        email: alice@example.com
        name: Alice Admin
        organizations:
            - msi
            - eng
        roles:
            - admin
    bob:
        email: bob@example.com
        name: Bob User
        organizations:
            - msi
        roles:
            - user
    carol:
        email: carol@example.com
        name: Carol Viewer
        organizations:
            - eng
        roles:
            - viewer
