import { expect, test } from 'vitest';
import { showValue } from './json';

test('characters that hide or reorder text are spelt out', () => {
  expect(showValue({ file: 'report\u202efdp.exe\u{e0041}' })).toContain(
    'report\\u{202e}fdp.exe\\u{e0041}',
  );
});

test.each(['61c', 'ad', '3164', '9b', 'e0100'])('so is U+%s', (hex) => {
  expect(showValue(`a${String.fromCodePoint(parseInt(hex, 16))}b`)).toBe(`a\\u{${hex}}b`);
});

test('other text is left as it is', () => {
  expect(showValue('שלום 👩‍💻')).toBe('שלום 👩‍💻');
});
