import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Api } from '../api/api';
import { TurnEvent } from '../api/events';
import { call, done, start, text } from './events.fixture';
import { LiveTurn } from './live-turn';
import { answerOf } from './turn';

const MESSAGE = { text: 'Hello', key: 'key-1' };

const stream = (firstId: number, ...events: TurnEvent[]) =>
  new Response(
    events.map((event, i) => `id: ${firstId + i}\ndata: ${JSON.stringify(event)}\n\n`).join(''),
  );
const refusal = (status: number, message: string) => Response.json({ message }, { status });

/** Answers each request with the next reply; null is a connection that fails. */
function network(
  ...replies: (Response | null)[]
): { path: string; headers: Record<string, string> }[] {
  const requests: ReturnType<typeof network> = [];
  vi.stubGlobal('fetch', (path: string, { headers }: { headers: Record<string, string> }) => {
    requests.push({ path, headers });
    const reply = replies.shift();
    return reply ? Promise.resolve(reply) : Promise.reject(new TypeError('Failed to fetch'));
  });
  return requests;
}

async function send(): Promise<{ live: LiveTurn; failure: unknown }> {
  const live = new LiveTurn(new Api('session'), MESSAGE.text);
  const failure = live.send(MESSAGE).then(
    () => undefined,
    (error: unknown) => error,
  );
  await vi.runAllTimersAsync();
  return { live, failure: await failure };
}

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

test('a broken stream resumes after its last event', async () => {
  const requests = network(
    stream(1, start, text('One ')),
    null,
    refusal(503, 'Later.'),
    stream(3, text('two'), done),
  );
  const { live } = await send();
  expect(answerOf(live.state())).toBe('One two');
  expect(live.status()).toBe('complete');
  expect(requests.map(({ path, headers }) => [path, headers['Last-Event-ID']])).toEqual([
    ['/api/chat/stream', undefined],
    ['/api/turns/t1/stream', '2'],
    ['/api/turns/t1/stream', '2'],
    ['/api/turns/t1/stream', '2'],
  ]);
});

test('a message that may not have arrived is sent again under the same key', async () => {
  const requests = network(null, stream(1, start, done));
  expect((await send()).failure).toBeUndefined();
  expect(requests.map(({ headers }) => headers['Idempotency-Key'])).toEqual(['key-1', 'key-1']);
});

test('sending gives up, and says why', async () => {
  const requests = network();
  expect(String((await send()).failure)).toContain('cannot be reached');
  expect(requests).toHaveLength(3);
});

test('a refused message is not sent again', async () => {
  const requests = network(refusal(429, 'Too many turns.'));
  expect(String((await send()).failure)).toContain('Too many turns.');
  expect(requests).toHaveLength(1);
});

test('a turn that can no longer be followed keeps its text', async () => {
  network(stream(1, start, text('So far')), refusal(404, 'No such turn.'));
  const { live } = await send();
  expect([answerOf(live.state()), live.status()]).toEqual(['So far', 'failed']);
  expect(live.problem()).toContain('No such turn.');
});

test('a decision is sent once, and a conflict shows what really happened', async () => {
  const stored = {
    id: 't1',
    status: 'complete',
    messages: [],
    events: [start, text('Deleted.')],
    last_event_id: 9,
  };
  const requests = network(
    stream(1, start, ...call('delete'), { type: 'done', status: 'awaiting_approval' }),
    refusal(409, 'Already decided.'),
    Response.json(stored),
  );
  const { live } = await send();
  await Promise.all([
    live.decide('call_0', true),
    live.decide('call_0', true),
    vi.runAllTimersAsync(),
  ]);
  expect(requests.filter(({ path }) => path.endsWith('/approvals'))).toHaveLength(1);
  expect([answerOf(live.state()), live.problem()]).toEqual(['Deleted.', 'Already decided.']);
});
