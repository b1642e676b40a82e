// Runs oidc-provider, an outside OpenID provider, on a free loopback port, for
// the chat API at the URL given. It prints its issuer, then each grant and
// revocation. Its own development pages take any name and password.
import { once } from 'node:events';
import http from 'node:http';
import Provider, { errors } from 'oidc-provider';

const [chat] = process.argv.slice(2);
const server = http.createServer().listen(0, '127.0.0.1');
await once(server, 'listening');
const issuer = `http://127.0.0.1:${server.address().port}`;

const provider = new Provider(issuer, {
  clients: [
    {
      client_id: 'deputy',
      client_secret: 'a secret with: odd & characters',
      redirect_uris: [`${chat}/auth/callback`],
      grant_types: ['authorization_code', 'refresh_token'],
    },
  ],
  pkce: { required: () => true },
  rotateRefreshToken: true,
  features: {
    revocation: { enabled: true },
    resourceIndicators: {
      getResourceServerInfo(_, resource) {
        if (resource !== `${chat}/api`) throw new errors.InvalidTarget();
        // The tokens are short-lived so that the test sees a refresh.
        return { scope: 'chat', accessTokenFormat: 'jwt', accessTokenTTL: 5 };
      },
    },
  },
  extraTokenClaims: () => ({ roles: ['viewer'] }),
});
provider.on('grant.success', (context) => console.log(`granted ${context.oidc.params.grant_type}`));
provider.on('grant.revoked', () => console.log('revoked'));
server.on('request', provider.callback());
console.log(`issuer ${issuer}`);
