import { expect, test } from 'vitest';
import { groupByAge } from './by-age';

test('days begin at the reader’s midnight', () => {
  const times = [
    new Date(2026, 2, 1, 0, 0),
    new Date(2026, 1, 28, 23, 59),
    new Date(2026, 1, 22),
    new Date(2026, 1, 21),
  ];
  const list = times.map((time, i) => ({
    id: String(i),
    title: '',
    updated_at: time.toISOString(),
  }));
  const groups = groupByAge(list, new Date(2026, 2, 1, 0, 5));
  expect(groups.map(({ label }) => label)).toEqual([
    'Today',
    'Yesterday',
    'This past week',
    'Earlier',
  ]);
});
