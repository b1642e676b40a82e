agents:
    registered:
        client_ids:
            - '*'
        scopes:
            - mcp:read
            - mcp:write
        servers:
            - inventory
            - customer
            - pricing
            - sales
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
    customer:
        auth:
            issuer: http://127.0.0.1:9771/as/customer
            method: id_jag
            resource: api://progear-customer
        description: Customers, with their tiers, contacts and terms
        scopes:
            - description: Find customers
              name: customer:read
        url: http://127.0.0.1:9373/customer/mcp
    gone:
        auth:
            method: none
        description: A server that is gone
        url: http://127.0.0.1:9771/gone
    inventory:
        auth:
            issuer: http://127.0.0.1:9771/as/inventory
            method: id_jag
            resource: api://progear-inventory
        description: Stock in the warehouse, and whether a quantity can be fulfilled
        scopes:
            - description: Check stock and availability
              name: inventory:read
            - description: Add, remove and adjust stock
              name: inventory:write
              write: true
        url: http://127.0.0.1:9373/inventory/mcp
    pricing:
        auth:
            issuer: http://127.0.0.1:9771/as/pricing
            method: id_jag
            resource: api://progear-pricing
        description: Prices, quotes and discounts
        scopes:
            - description: Quote prices
              name: pricing:read
            - description: See profit margins
              name: pricing:margin
        url: http://127.0.0.1:9373/pricing/mcp
    sales:
        auth:
            issuer: http://127.0.0.1:9771/as/sales
            method: id_jag
            resource: api://progear-sales
        description: Sales orders and their history
        scopes:
            - description: List orders
              name: sales:read
            - description: Create and place orders
              name: sales:write
              write: true
        url: http://127.0.0.1:9373/sales/mcp
sessions:
    idle_timeout: 7300d
    lifetime: 7300d
ui:
    demo_accounts:
        - description: 'Sales: may read'
          username: sarah
        - description: 'Manager: may also see margins and make changes'
          username: mike
    provider_events_url: http://127.0.0.1:9771/events
    suggestions:
        - Our customer State University wants to order 1500 basketballs. Can we fulfill that and what would the pricing look like?
        - What is our margin on basketballs?
        - Add 100 basketballs to the stock
        - List the orders of State University
