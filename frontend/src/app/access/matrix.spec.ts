import { expect, test } from 'vitest';
import { ServerAccess } from '../api/resources';
import { matrixOf } from './matrix';

const server = (more: Partial<ServerAccess>): ServerAccess[] => [
  {
    name: 'org',
    description: '',
    method: 'token_exchange',
    status: 'granted',
    scopes: [{ name: 'read' }],
    requested: ['read'],
    granted: ['read'],
    tools: [],
    ...more,
  },
];

test('a tool is lined up for users who may use it, were not shown it, were refused, or got no answer', () => {
  const [section] = matrixOf([
    server({ tools: [{ name: 'list', allowed: true }] }),
    server({}),
    server({ status: 'denied', granted: [] }),
    server({ status: 'failed', granted: [] }),
  ]);
  expect(
    section?.rows.map(({ name, cells }) => [name, ...cells.map(({ state }) => state)]),
  ).toEqual([
    ['read', 'granted', 'granted', 'denied', 'unknown'],
    ['list', 'allowed', 'unlisted', 'denied', 'unknown'],
  ]);
});

test('only rows with unlike cells differ', () => {
  const [section] = matrixOf(
    [true, false].map((allowed) => server({ tools: [{ name: 'remove', allowed }] })),
  );
  expect(section?.rows.map(({ differs }) => differs)).toEqual([false, true]);
});
