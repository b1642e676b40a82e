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
            groups:
                - ProGear-Sales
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
    customer:
        aliases:
            - http://127.0.0.1:9373/customer/mcp
        audience: api://progear-customer
        own_issuer: true
        policies:
            - groups:
                - ProGear-Sales
                - ProGear-Managers
              scopes:
                - customer:read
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
    inventory:
        aliases:
            - http://127.0.0.1:9373/inventory/mcp
        audience: api://progear-inventory
        own_issuer: true
        policies:
            - groups:
                - ProGear-Sales
                - ProGear-Managers
              scopes:
                - inventory:read
            - groups:
                - ProGear-Managers
              scopes:
                - inventory:write
    opaque:
        audience: api://opaque
        opaque_tokens: true
        policies:
            - scopes:
                - read
        token_ttl: 7300d
    pricing:
        aliases:
            - http://127.0.0.1:9373/pricing/mcp
        audience: api://progear-pricing
        own_issuer: true
        policies:
            - groups:
                - ProGear-Sales
                - ProGear-Managers
              scopes:
                - pricing:read
            - groups:
                - ProGear-Managers
              scopes:
                - pricing:margin
    sales:
        aliases:
            - http://127.0.0.1:9373/sales/mcp
        audience: api://progear-sales
        own_issuer: true
        policies:
            - groups:
                - ProGear-Sales
                - ProGear-Managers
              scopes:
                - sales:read
            - groups:
                - ProGear-Managers
              scopes:
                - sales:write
    signed:
        audience: api://signed
        policies:
            - scopes:
                - read
        token_ttl: 7300d
users:
    mike:
        email: mike@example.com
        groups:
            - ProGear-Sales
            - ProGear-Managers
        name: Mike Manager
    sarah:
        email: sarah@example.com
        groups:
            - ProGear-Sales
        name: Sarah Sales
