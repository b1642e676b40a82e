import { expect, test } from 'vitest';
import { call, done, token, turnOf } from '../turn/events.fixture';
import { Turn } from '../turn/turn';
import { lineUp } from './differences';

const table = (...turns: Turn[]) =>
  lineUp(turns).map(({ name, cells, differs }) => [name, cells.join(' / '), differs]);

test('scopes and outcomes that differ are marked', () => {
  const bob = turnOf(token(['read', 'write'], ['read', 'write']), ...call('create', 'ok'), done);
  const carol = turnOf(token(['read', 'write'], ['read']), done);
  expect(table(bob, carol)).toEqual([
    ['read', 'granted / granted', false],
    ['write', 'granted / denied', true],
    ['create', 'ok / uncalled', true],
  ]);
});

test('being slower is no difference', () => {
  expect(table(turnOf(...call('list', 'ok'), done), turnOf())).toEqual([
    ['list', 'ok / running', false],
  ]);
});

test('a server without scopes is compared by its outcome', () => {
  const refused = turnOf(token([], [], { outcome: 'denied' }), done);
  expect(table(turnOf(token([], []), done), refused)).toEqual([
    ['access', 'granted / denied', true],
  ]);
});

test('an outage is not called a refusal', () => {
  expect(table(turnOf(token(['read'], [], { outcome: 'failed' }), done))).toEqual([
    ['read', 'failed', false],
  ]);
});
