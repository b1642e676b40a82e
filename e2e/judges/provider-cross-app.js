// The official client's CrossAppAccessProvider gets a token by ID-JAG, starting
// from a server's 401, and calls a tool with it. It prints the tool's result.
//
// Usage: ID_TOKEN=... provider-cross-app.js ISSUER SERVER_URL SERVER_ISSUER
import {
  Client,
  CrossAppAccessProvider,
  StreamableHTTPClientTransport,
  discoverAndRequestJwtAuthGrant,
} from '@modelcontextprotocol/client';

const [idpUrl, serverUrl, expectedIssuer] = process.argv.slice(2);
const agent = { clientId: 'test_client', clientSecret: 'test_secret' };

const authProvider = new CrossAppAccessProvider({
  ...agent,
  expectedIssuer,
  assertion: async ({ authorizationServerUrl, resourceUrl, scope }) => {
    const grant = await discoverAndRequestJwtAuthGrant({
      ...agent,
      idpUrl,
      idToken: process.env.ID_TOKEN,
      audience: authorizationServerUrl,
      resource: resourceUrl,
      scope,
    });
    return grant.jwtAuthGrant;
  },
});

const client = new Client({ name: 'cross-app-judge', version: '1.0.0' });
await client.connect(new StreamableHTTPClientTransport(new URL(serverUrl), { authProvider }));
const result = await client.callTool({ name: 'check_stock', arguments: { product: 'basketball' } });
await client.close();
console.log(JSON.stringify({ token: authProvider.tokens().access_token, result: result.structuredContent }));
