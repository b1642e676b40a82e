// What both peers share: their settings, their prompts and a bare HTTP server.
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { z } from 'zod';

const env = z
  .object({ LISTEN: z.string(), MODEL_URL: z.url(), MCP_URL: z.url(), MCP_TOKEN: z.string() })
  .parse(process.env);

export const modelURL = env.MODEL_URL;

/** One fixed token stands in for sign-in. */
export const ticketing = { url: env.MCP_URL, headers: { Authorization: `Bearer ${env.MCP_TOKEN}` } };

export const router = {
  prompt: 'Choose the servers that the request needs.\n- ticketing: Support tickets',
  name: 'select_servers',
  description: 'Choose the servers, and the scopes on each, that the request needs.',
  schema: z.object({
    servers: z.array(z.object({ name: z.string(), scopes: z.array(z.string()).optional() })),
  }),
};

export const systemPrompt = 'You are a helpful assistant. Use the tools to answer.';

const chatRequest = z.object({
  messages: z.array(z.object({ role: z.literal('user'), content: z.string() })),
});

export type Messages = z.infer<typeof chatRequest>['messages'];

/** Runs a turn, and passes each piece of the answer to say. */
type Turn = (messages: Messages, say: (text: string) => void) => Promise<void>;

async function chat(turn: Turn, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const send = (event: object) => response.write(`data: ${JSON.stringify(event)}\n\n`);
  response.setHeader('Content-Type', 'text/event-stream');
  try {
    const { messages } = chatRequest.parse(await json(request));
    await turn(messages, (content) => send({ type: 'text', content }));
    send({ type: 'done', status: 'complete' });
  } catch (error) {
    send({ type: 'error', message: String(error) });
  }
  response.end();
}

export function serve(turn: Turn): void {
  const { hostname, port } = new URL(`http://${env.LISTEN}`);
  // Connections must outlast the other programs' rounds, as theirs do.
  createServer({ keepAliveTimeout: 120_000 }, (request, response) => {
    if (request.method === 'POST') {
      void chat(turn, request, response);
    } else {
      response.end();
    }
  }).listen(Number(port), hostname);
}
