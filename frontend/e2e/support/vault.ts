import { once } from 'node:events';
import { createServer, IncomingMessage, ServerResponse } from 'node:http';
import { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

const TOOL = { name: 'rotate_key', description: 'Rotate a key.', inputSchema: { type: 'object' } };

const RESULTS: Record<string, object | undefined> = {
  initialize: {
    protocolVersion: '2025-06-18',
    capabilities: { tools: {} },
    serverInfo: { name: 'vault', version: '1' },
  },
  'tools/list': { tools: [TOOL] },
  'tools/call': { content: [{ type: 'text', text: 'Rotated.' }] },
};

/** Another vendor's MCP server, which tells only when it is called that it needs "secrets". */
export class Vault {
  private readonly server = createServer((request, response) => void this.serve(request, response));

  /** How often its tool has run. */
  runs = 0;

  /** Returns its entry for Deputy's config. */
  async listen(): Promise<object> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return {
      url: `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/mcp`,
      description: 'Keys',
      scopes: [{ name: 'read' }, { name: 'edit', write: true }, { name: 'secrets' }],
      auth: { method: 'headers' },
    };
  }

  close(): void {
    this.server.close().closeAllConnections();
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (request.method !== 'POST') return void response.writeHead(405).end();
    const { id, method } = JSON.parse(await text(request)) as { id?: unknown; method: string };
    if (id === undefined) return void response.writeHead(202).end();

    if (method === 'tools/call') {
      if (!request.headers['x-auth-scopes']?.includes('secrets')) {
        const challenge = 'Bearer error="insufficient_scope", scope="read secrets"';
        return void response.writeHead(403, { 'WWW-Authenticate': challenge }).end();
      }
      this.runs++;
    }
    const result = RESULTS[method];
    const outcome = result ? { result } : { error: { code: -32601, message: 'No such method.' } };
    response.writeHead(200, { 'Content-Type': 'application/json' });
    response.end(JSON.stringify({ jsonrpc: '2.0', id, ...outcome }));
  }
}
