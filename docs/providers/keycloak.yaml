# Deputy with Keycloak, by standard token exchange. See ../providers.md.
public_url: https://deputy.example.com

identity:
  issuer: https://${KEYCLOAK_HOST}/realms/${KEYCLOAK_REALM}
  client_id: deputy
  client_secret: ${KEYCLOAK_CLIENT_SECRET}
  audience: deputy # added by an Audience mapper on the client
  # In Keycloak, offline_access makes a session that outlives signing out.
  scopes: [openid, profile, email]
  claims:
    roles: realm_access.roles # or resource_access.deputy.roles
    organizations: organization

model:
  base_url: ${OPENAI_BASE_URL:-}
  api_key: ${OPENAI_API_KEY:-}
  name: ${OPENAI_MODEL:-}

servers:
  ticketing:
    url: https://tickets.example.com/mcp
    description: Support tickets
    scopes: # optional client scopes of deputy
      - {name: "tickets:read", description: Read tickets}
      - {name: "tickets:write", description: Create and change tickets, write: true}
    auth:
      method: token_exchange
      audience: ticketing # the server's client id, not a URL
