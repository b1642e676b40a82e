import { expect, test } from 'vitest';
import { showValue } from './json';

test('characters that hide or reorder text are spelt out', () => {
  expect(showValue({ file: 'report\u202efdp.exe\u{e0041}' })).toContain(
    'report\\u{202e}fdp.exe\\u{e0041}',
  );
});

test('other text is left as it is', () => {
  expect(showValue('שלום 👩‍💻')).toBe('שלום 👩‍💻');
});
