import { expect, test } from 'vitest';
import { sends } from './enter-key';

test.each([
  [{ key: 'Enter' }, true],
  [{ key: 'Enter', shiftKey: true }, false],
  [{ key: 'Enter', isComposing: true }, false],
  [{ key: 'Enter', keyCode: 229 }, false],
  [{ key: 'a' }, false],
])('%o sends: %s', (init, expected) => {
  expect(sends(new KeyboardEvent('keydown', init))).toBe(expected);
});
