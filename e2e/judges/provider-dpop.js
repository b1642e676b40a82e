// openid-client runs a DPoP-bound code flow against the provider, then
// refreshes, reads userinfo, and revokes. It prints what it saw as JSON.
//
// Usage: provider-dpop.js ISSUER USER
import * as client from 'openid-client';

const [issuer, user] = process.argv.slice(2);
const config = await client.discovery(new URL(issuer), 'deputy-cli', undefined, client.None(), {
  execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks],
  timeout: 120,
});
const DPoP = client.getDPoPHandle(config, await client.randomDPoPKeyPair());
const thumbprint = await DPoP.calculateThumbprint();
const checks = {
  pkceCodeVerifier: client.randomPKCECodeVerifier(),
  expectedState: client.randomState(),
  expectedNonce: client.randomNonce(),
};

const start = client.buildAuthorizationUrl(config, {
  redirect_uri: 'http://127.0.0.1:49152/callback',
  scope: 'openid profile',
  login_hint: user,
  state: checks.expectedState,
  nonce: checks.expectedNonce,
  code_challenge: await client.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
  code_challenge_method: 'S256',
  dpop_jkt: thumbprint,
});
const back = (await fetch(start, { redirect: 'manual' })).headers.get('location');
const first = await client.authorizationCodeGrant(config, new URL(back), checks, undefined, { DPoP });
const second = await client.refreshTokenGrant(config, first.refresh_token, undefined, { DPoP });

const userinfo = (options) => client.fetchUserInfo(config, second.access_token, first.claims().sub, options);
const status = (request) => request.then(() => 200, (error) => error.status);
const { name } = await userinfo({ DPoP });
const asBearer = await status(userinfo());
await client.tokenRevocation(config, second.refresh_token);
const revoked = await status(userinfo({ DPoP }));

const claims = JSON.parse(Buffer.from(second.access_token.split('.')[1], 'base64url'));
console.log(JSON.stringify({ type: second.token_type, bound: claims.cnf?.jkt === thumbprint, name, asBearer, revoked }));
