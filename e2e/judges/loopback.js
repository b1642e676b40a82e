// Loaded with `node --import ./loopback.js`. server-everything and the
// conformance suite listen on every interface; this keeps them on loopback.
// With ANNOUNCE_PORT set it prints each port, so that a test can ask for port 0.
import net from 'node:net';

const listen = net.Server.prototype.listen;

net.Server.prototype.listen = function (port, ...rest) {
  if (process.env.ANNOUNCE_PORT) {
    this.once('listening', () => console.log(`port ${this.address().port}`));
  }
  // Naming a host makes listen() wait for a lookup, and some callers read
  // address() on the next line. A handle that is bound already does not wait.
  const handle = net._createServerHandle('127.0.0.1', Number(port?.port ?? port) || 0, 4);
  if (typeof handle === 'number') {
    throw new Error(`cannot listen on 127.0.0.1 (error ${handle})`);
  }
  return listen.call(this, handle, ...rest.filter((arg) => typeof arg === 'function'));
};
