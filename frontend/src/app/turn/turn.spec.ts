import { expect, test } from 'vitest';
import { TurnEvent } from '../api/events';
import { call, done, text, token, turnOf } from './events.fixture';
import { answerOf, apply, callsOf, stateOf } from './turn';
import { announcement, tokenRefusal } from './wording';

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
  expect(announcement(turnOf(text('**Two** `open` tickets\\.'), done))).toBe(
    'Deputy answered: Two open tickets.',
  );
});
