// The turn on LangGraph JS: one compiled graph, with no checkpointer. One MCP
// client and one tool list serve all turns.
import { AIMessageChunk, SystemMessage } from '@langchain/core/messages';
import { Annotation, MessagesAnnotation, START, StateGraph } from '@langchain/langgraph';
import { ToolNode, toolsCondition } from '@langchain/langgraph/prebuilt';
import { MCPAdapter } from '@langchain/mcp-adapters';
import { ChatOpenAI } from '@langchain/openai';
import { modelURL, router, serve, systemPrompt, ticketing } from './peer.js';

const tools = await new MCPAdapter({
  servers: { ticketing },
  prefixToolNameWithServerName: false,
  additionalToolNamePrefix: 'ticketing',
}).listTools();

const settings = { model: 'scripted', apiKey: 'unused', configuration: { baseURL: modelURL } };
const plainModel = new ChatOpenAI(settings);
const ticketingModel = plainModel.bindTools(tools);
const routerModel = new ChatOpenAI({ ...settings, disableStreaming: true })
  .bindTools([{ name: router.name, description: router.description, schema: router.schema }])
  .withConfig({ tags: ['nostream'] });

const State = Annotation.Root({ ...MessagesAnnotation.spec, servers: Annotation<string[]> });

async function route({ messages }: typeof State.State) {
  const reply = await routerModel.invoke([new SystemMessage(router.prompt), ...messages]);
  return { servers: router.schema.parse(reply.tool_calls?.[0]?.args).servers.map(({ name }) => name) };
}

async function agent({ messages, servers }: typeof State.State) {
  const model = servers.includes('ticketing') ? ticketingModel : plainModel;
  return { messages: [await model.invoke([new SystemMessage(systemPrompt), ...messages])] };
}

const graph = new StateGraph(State)
  .addNode('route', route)
  .addNode('agent', agent)
  .addNode('tools', new ToolNode(tools))
  .addEdge(START, 'route')
  .addEdge('route', 'agent')
  .addConditionalEdges('agent', toolsCondition)
  .addEdge('tools', 'agent')
  .compile();

serve(async (messages, say) => {
  for await (const [message] of await graph.stream({ messages }, { streamMode: 'messages' })) {
    if (AIMessageChunk.isInstance(message) && typeof message.content === 'string' && message.content) {
      say(message.content);
    }
  }
});
