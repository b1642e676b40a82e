# Every replica's settings. The variables come from compose.yaml and .env.
listen: ${DEPUTY_LISTEN:-0.0.0.0:8000}
metrics_listen: ${DEPUTY_METRICS_LISTEN:-0.0.0.0:9090}
public_url: ${DEPUTY_PUBLIC_URL}
trusted_proxies: ["${DEPUTY_PROXY}"]

database: ${DEPUTY_DATABASE}
redis: ${DEPUTY_REDIS}
secret_key: ${DEPUTY_SECRET_KEY}
previous_secret_keys: ["${DEPUTY_PREVIOUS_SECRET_KEYS:-}"]

identity:
  issuer: ${OIDC_ISSUER}
  client_id: ${OIDC_CLIENT_ID}
  client_secret: ${OIDC_CLIENT_SECRET}
  allowed_clients: ["${OIDC_CLIENT_ID}", deputy-cli]

model:
  base_url: ${OPENAI_BASE_URL:-}
  api_key: ${OPENAI_API_KEY:-}
  name: ${OPENAI_MODEL:-}

servers:
  ticketing:
    url: ${TICKETING_URL}
    description: Support tickets
    scopes:
      - {name: "tickets:read", description: Read tickets}
      - {name: "tickets:write", description: Create and change tickets, write: true}
    auth: {method: token_exchange, audience: "${TICKETING_AUDIENCE}"}
