# The benchmark's identity provider. The rig sets the issuer and the database,
# and mints the users' tokens.
users:
  peer: {roles: [user], organizations: [msi]}

clients:
  deputy:
    secret: bench_secret
    grants: [token_exchange, client_credentials]
    serves: [chat, gateway]
    resources: ["*"]
  bench:
    redirect_uris: ["http://127.0.0.1/callback"]
    grants: [authorization_code]
    resources: ["*"]

resources:
  chat:
    audience: api://chat
    policies: [{users: ["*"], scopes: [chat]}]
  gateway:
    audience: api://gateway
    policies: [{users: ["*"], scopes: ["mcp:read"]}]
  ticketing:
    audience: api://ticketing
    policies: [{roles: [user], scopes: ["tickets:read", "tickets:write"]}]
