# Deputy with Okta, by Cross App Access (ID-JAG). See ../providers.md.
public_url: https://deputy.example.com

identity:
  # A custom authorization server: only Okta can verify the org server's access tokens.
  issuer: https://${OKTA_DOMAIN}/oauth2/default
  audience: api://default
  # The OIDC web app that signs users in.
  client_id: ${OKTA_CLIENT_ID}
  client_secret: ${OKTA_CLIENT_SECRET}
  claims:
    roles: groups # add a groups claim to the access token

sessions:
  omit_resource: true # the authorization server decides the audience

model:
  base_url: ${OPENAI_BASE_URL:-}
  api_key: ${OPENAI_API_KEY:-}
  name: ${OPENAI_MODEL:-}

servers:
  ticketing:
    url: https://tickets.example.com/mcp
    description: Support tickets
    scopes:
      - {name: "tickets:read", description: Read tickets}
      - {name: "tickets:write", description: Create and change tickets, write: true}
    auth:
      method: id_jag
      # Only the org server issues grants.
      grant_issuer: https://${OKTA_DOMAIN}
      # The custom authorization server that protects this server.
      issuer: https://${OKTA_DOMAIN}/oauth2/${OKTA_TICKETING_SERVER_ID}
      # The AI agent, and the JWK that Okta made for it.
      client_id: ${OKTA_AGENT_ID}
      private_key_file: ${OKTA_AGENT_KEY_FILE}
