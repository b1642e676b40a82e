import { expect, test } from 'vitest';
import { encodingOf, kindOf, Limits, refusalOf } from './attached';

const LIMITS: Limits = { kinds: ['text', 'image'], bytes: 2048, count: 2, taker: 'small' };
const file = (type: string, size = 1) => new File([new Uint8Array(size)], 'a', { type });

test('TypeScript and SVG are text, whatever the browser calls them', () => {
  expect(['video/mp2t', 'image/svg+xml', ''].map((type) => kindOf(file(type)))).toEqual([
    'text',
    'text',
    'text',
  ]);
});

test('a mark at its start tells a text’s encoding', () => {
  const starts = [Uint8Array.of(0xff, 0xfe), Uint8Array.of(0xfe, 0xff), Uint8Array.of(0x61)];
  expect(starts.map(encodingOf)).toEqual(['utf-16le', 'utf-16be', 'utf-8']);
});

test.each([
  [file('image/png', 2048), [], /^$/],
  [file('application/pdf'), [], /^small takes text files and images, up to 2 kB in a message/],
  [file('text/plain', 0), [], /empty/],
  [file('text/plain', 1024), [file('', 2048)], /3 kB, and the limit is 2 kB/],
  [file('text/plain'), [file(''), file('')], /2 files/],
])('a refusal names its cause: %#', (picked, others, cause) => {
  expect(refusalOf(picked, others, LIMITS)).toMatch(cause);
});
