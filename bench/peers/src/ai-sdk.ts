// The turn on the Vercel AI SDK. One MCP client and one tool list serve all turns.
import { createMCPClient } from '@ai-sdk/mcp';
import { createOpenAICompatible } from '@ai-sdk/openai-compatible';
import { generateText, stepCountIs, streamText, tool, type ToolSet } from 'ai';
import { modelURL, router, serve, systemPrompt, ticketing, type Messages } from './peer.js';

const model = createOpenAICompatible({ name: 'scripted', baseURL: modelURL, includeUsage: true })('scripted');
const client = await createMCPClient({ transport: { type: 'http', ...ticketing } });
const ticketingTools: ToolSet = Object.fromEntries(
  Object.entries(await client.tools()).map(([name, definition]) => [`ticketing__${name}`, definition]),
);
const routerTools = { [router.name]: tool({ description: router.description, inputSchema: router.schema }) };

async function route(messages: Messages): Promise<ToolSet> {
  const { staticToolCalls } = await generateText({ model, system: router.prompt, messages, tools: routerTools });
  const servers = staticToolCalls.flatMap((call) => call.input.servers);
  return servers.some(({ name }) => name === 'ticketing') ? ticketingTools : {};
}

serve(async (messages, say) => {
  const tools = await route(messages);
  const result = streamText({ model, system: systemPrompt, messages, tools, stopWhen: stepCountIs(12) });
  for await (const text of result.textStream) {
    say(text);
  }
});
