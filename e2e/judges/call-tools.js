// Lists a server's tools and makes some calls with an official client.
// usage: TOKEN=… node call-tools.js sdk|client URL '[{"name": …, "arguments": …}]'
// Prints {version, tools, results}. The clients check each structured result
// against the tool's output schema, and throw if it does not fit.
const [which, url, calls] = process.argv.slice(2);

const { Client, StreamableHTTPClientTransport } =
  which === 'sdk'
    ? {
        ...(await import('@modelcontextprotocol/sdk/client/index.js')),
        ...(await import('@modelcontextprotocol/sdk/client/streamableHttp.js')),
      }
    : await import('@modelcontextprotocol/client');

const transport = new StreamableHTTPClientTransport(new URL(url), {
  requestInit: { headers: { Authorization: `Bearer ${process.env.TOKEN}` } },
});
const client = new Client({ name: 'judge', version: '1.0.0' }, { versionNegotiation: { mode: 'auto' } });
await client.connect(transport);

const { tools } = await client.listTools();
const results = [];
for (const call of JSON.parse(calls)) {
  results.push(await client.callTool(call));
}
console.log(JSON.stringify({ version: transport.protocolVersion, tools: tools.map((tool) => tool.name), results }));
await client.close();
