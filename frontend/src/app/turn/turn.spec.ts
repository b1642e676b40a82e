import { expect, test } from 'vitest';
import { TurnEvent } from '../api/events';
import { call, done, text, token, turnOf } from './events.fixture';
import { faultOf } from './faults';
import { answerOf, apply, callsOf, stateOf } from './turn';
import { announcement, refusalDetail, standingWrites, tokenRefusal, toldRefusals } from './wording';

test('text is joined, and keeps its place among the calls', () => {
  const turn = turnOf(text('Let me '), text('look.'), ...call('list', 'ok'), text('Two.'), done);
  expect(turn.parts.map(({ kind }) => kind)).toEqual(['text', 'call', 'text']);
  expect(answerOf(turn)).toBe('Let me look.\n\nTwo.');
});

test('a call that is made again takes the place of the first, with no result yet', () => {
  const again = { call_id: 'again', server: 'ticketing', tool: 'edit', arguments: {} };
  const turn = turnOf(
    ...call('edit', 'denied'),
    ...call('list'),
    { type: 'tool_call', ...again, repeats: 'edit' },
    { type: 'approval', ...again, reason: 'It needs more.' },
    { type: 'done', status: 'awaiting_approval' },
  );
  expect(callsOf(turn).map((made) => [made.id, made.repeated, stateOf(made, turn.status)])).toEqual(
    [
      ['again', true, 'waiting'],
      ['list', false, 'uncalled'],
    ],
  );
});

test('tokens reported again after an approval are not shown twice', () => {
  const partial = token(['read', 'write'], ['read']);
  const turn = turnOf(
    partial,
    { ...partial, cached: true },
    token(['read'], ['read'], { call_id: 'call_0' }),
  );
  expect(turn.tokens).toHaveLength(2);
  expect(turn.parts).toEqual([{ kind: 'refusal', token: partial }]);
});

test('a call of a stopped turn does not spin for ever', () => {
  const turn = turnOf(...call('list'), { type: 'done', status: 'stopped' });
  expect(callsOf(turn).map((made) => stateOf(made, turn.status))).toEqual(['unfinished']);
});

test('an event of an unknown type changes nothing', () => {
  const turn = turnOf(text('Hi'));
  expect(apply(turn, { type: 'novel' } as unknown as TurnEvent)).toBe(turn);
});

test.each([
  [
    token(['r', 'w'], ['r'], { refused_by: 'provider' }),
    'The identity provider refused bob the scope w.',
  ],
  [token(['r', 'w'], [], { refused_by: 'deputy' }), 'Deputy refused bob the scopes r and w.'],
  [
    token([], [], { outcome: 'denied', refused_by: 'deputy' }),
    'Deputy refused bob access to ticketing.',
  ],
  [token(['r'], [], { outcome: 'failed' }), 'No token could be had for ticketing.'],
])('a refusal says who refused what: %#', (event, sentence) => {
  expect(tokenRefusal(event, 'bob')).toBe(sentence);
});

test('a screen reader hears the answer without its marks', () => {
  expect(announcement(turnOf(text('**2*3*4**'), done))).toBe('Deputy answered: 2*3*4');
  expect(announcement(turnOf(text('**Two** `open` tickets\\.'), done))).toBe(
    'Deputy answered: Two open tickets.',
  );
});

test('a retraction turns the latest reply, and no earlier one, into reasoning', () => {
  const turn = turnOf(
    text('Looking.'),
    ...call('list', 'ok'),
    { type: 'reasoning', text: 'So ' },
    text('hmm'),
    { type: 'retraction' },
    text('Two.'),
  );
  expect(turn.parts.slice(2)).toEqual([
    { kind: 'reasoning', text: 'So hmm' },
    { kind: 'text', text: 'Two.' },
  ]);
  expect(answerOf(turn)).toBe('Looking.\n\nTwo.');
});

test.each([
  [{ expired: true }, 'expired'],
  [{ reason: 'The request for approval expired.' }, 'expired'],
  [{ reason: 'The user declined.' }, 'declined'],
])('an approval that expired was not declined: %o', (more, state) => {
  const turn = turnOf(...call('delete', 'declined', more));
  expect(callsOf(turn).map((made) => stateOf(made, turn.status))).toEqual([state]);
});

test.each([
  ['failed', ['ok'], 'The change was made, and only the reply failed.'],
  ['failed', ['ok', 'unknown'], 'The change was made, before the turn failed.'],
  ['stopped', ['ok', 'ok'], '2 changes were made before the turn stopped.'],
  ['failed', ['denied'], undefined],
  ['complete', ['ok'], undefined],
] as const)('a %s turn with the writes %j says what stands', (status, results, sentence) => {
  const writes = results.flatMap((result, i) => call(`edit${i}`, result, {}, { write: true }));
  expect(
    standingWrites(turnOf(...call('list', 'ok'), ...writes, { type: 'done', status }))?.what,
  ).toBe(sentence);
});

test.each([
  ['The identity provider refused a:b for bob.', ''],
  [
    'The identity provider refused a:b for bob (invalid_scope: no).',
    'Its answer: invalid_scope: no.',
  ],
  ['Deputy refused a:b for bob: it is read-only for everyone.', 'It is read-only for everyone.'],
  [
    'The authorization server of x refused a:b for bob.',
    'The authorization server of x refused a:b for bob.',
  ],
])('a refusal is not said twice: %s', (reason, detail) => {
  expect(refusalDetail(token(['a:b'], [], { reason }))).toBe(detail);
});

test('a server that gave no answer is at fault, and one whose tool said no is not', () => {
  const down = 'The server ticketing could not be reached: connection refused.';
  const turns = [
    turnOf({ type: 'notice', server: 'ticketing', message: down }),
    turnOf(...call('list', 'error', { reason: down })),
    turnOf(...call('get', 'error', { reason: 'There is no ticket 9.' })),
  ];
  expect(turns.map((turn) => faultOf(turn, 'ticketing'))).toEqual([down, down, undefined]);
});

test('a refusal that a card tells is found in the text, however Markdown escapes it', () => {
  const reason = 'The server refused: resolve_ticket needs (admin) [a+b].';
  const told = toldRefusals(turnOf(...call('resolve', 'denied', { reason })));
  const answer = String.raw`It did not run. The server refused: resolve\_ticket needs (admin) \[a+b\]. Ask alice.`;
  expect(told && answer.replace(told, '')).toBe('It did not run. Ask alice.');
  expect(toldRefusals(turnOf(...call('resolve', 'error', { reason })))).toBeUndefined();
});
