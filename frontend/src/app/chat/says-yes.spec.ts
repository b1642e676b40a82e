import { expect, test } from 'vitest';
import { saysYes } from './says-yes';

test.each([
  'yes',
  ' Yes, please!',
  'OK.',
  'go ahead',
  'do it',
  'Approve',
  'sí',
  '好的',
  '👍',
  'y',
  'Please go ahead',
  'please.',
  'Let’s do it',
  'yesss',
  'Of course',
  'Delete it',
  '+1',
])('%j is a yes', (text) => {
  expect(saysYes(text)).toBe(true);
});

test.each(['no', 'Yesterday’s tickets', 'Show ticket 1', 'Please list them', 'Google it'])(
  '%j is not',
  (text) => {
    expect(saysYes(text)).toBe(false);
  },
);
