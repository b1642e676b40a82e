# Deputy under test. The rig sets the variables.
listen: ${LISTEN}
database: chatapi.db

identity:
  issuer: ${ISSUER}
  client_id: deputy
  client_secret: bench_secret
  audience: api://chat
  allowed_clients: [bench]

model:
  base_url: ${MODEL_URL}
  name: scripted

servers:
  ticketing:
    url: ${MCP_URL}
    description: Support tickets
    scopes:
      - {name: "tickets:read", description: Read tickets}
      - {name: "tickets:write", description: Create and change tickets, write: true}
    auth: {method: token_exchange, audience: "api://ticketing", actor_token: true}

agents:
  bench: {client_ids: [bench], servers: [ticketing], scopes: ["mcp:read", "mcp:write"]}
gateway:
  audiences: ["api://gateway"]

# Raised, not turned off, so that every request is still counted against them.
limits:
  turns_per_minute: 100000
  gateway_calls_per_minute: 1000000
