import { afterEach, expect, test, vi } from 'vitest';
import { readEvents, ServerEvent } from './sse';

const encode = (text: string) => new TextEncoder().encode(text);

async function read(chunks: Uint8Array[], close = true): Promise<ServerEvent[]> {
  const body = new ReadableStream<Uint8Array>({
    start(controller) {
      for (const chunk of chunks) controller.enqueue(chunk);
      if (close) controller.close();
    },
  });
  const events = [];
  for await (const event of readEvents(body)) events.push(event);
  return events;
}

afterEach(() => vi.useRealTimers());

test('a chunk may end at any byte, even inside a character', async () => {
  const bytes = encode(
    'id: 1\ndata: Grüße 日本語 🎉\n\n: ping\n\nid:2\r\ndata:a\r\ndata: b\r\n\r\n',
  );
  for (let cut = 0; cut <= bytes.length; cut++) {
    expect(await read([bytes.slice(0, cut), bytes.slice(cut)])).toEqual([
      { id: '1', data: 'Grüße 日本語 🎉' },
      { id: '2', data: 'a\nb' },
    ]);
  }
});

test('an event that is cut short is dropped', async () => {
  expect(await read([encode('id: 1\ndata: whole\n\nid: 2\ndata: {"ha')])).toEqual([
    { id: '1', data: 'whole' },
  ]);
});

test('a connection that falls silent ends', async () => {
  vi.useFakeTimers();
  const events = read([encode('id: 1\ndata: only\n\n')], false);
  await vi.advanceTimersByTimeAsync(46_000);
  expect(await events).toEqual([{ id: '1', data: 'only' }]);
});
