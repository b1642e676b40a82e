export interface ServerEvent {
  id: string;
  data: string;
}

/** Deputy sends a comment every 15 s, so this much silence is a dead connection. */
const SILENCE_MS = 45_000;

/**
 * Reads a text/event-stream body until it ends or falls silent. An event that
 * is cut short is dropped: the caller resumes from the last whole one.
 */
export async function* readEvents(body: ReadableStream<Uint8Array>): AsyncGenerator<ServerEvent> {
  let id = '';
  let data: string[] = [];
  for await (const line of readLines(body)) {
    if (line.startsWith('id:')) id = line.slice(3).trim();
    else if (line.startsWith('data:')) data.push(line.slice(5).replace(/^ /, ''));
    else if (line === '' && data.length > 0) {
      yield { id, data: data.join('\n') };
      data = [];
    }
  }
}

async function* readLines(body: ReadableStream<Uint8Array>): AsyncGenerator<string> {
  const reader = body.getReader();
  const cancel = () => void reader.cancel().catch(() => undefined);
  const decoder = new TextDecoder();
  let rest = '';
  try {
    for (;;) {
      const watchdog = setTimeout(cancel, SILENCE_MS);
      const { done, value } = await reader.read().finally(() => {
        clearTimeout(watchdog);
      });
      if (done) return;
      const lines = (rest + decoder.decode(value, { stream: true })).split('\n');
      rest = lines.pop() ?? '';
      for (const line of lines) yield line.endsWith('\r') ? line.slice(0, -1) : line;
    }
  } finally {
    cancel();
  }
}
