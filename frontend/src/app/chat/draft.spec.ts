import { beforeEach, expect, test } from 'vitest';
import { Outgoing } from '../api/api';
import { Draft } from './draft';

const open = (owner = 'bob') => new Draft(owner, 'new');

async function sendAndFail(draft: Draft, meanwhile?: () => void): Promise<Outgoing | undefined> {
  let sent;
  const sending = draft.send((message) => {
    sent = message;
    meanwhile?.();
    return Promise.reject(new Error('down'));
  });
  await expect(sending).rejects.toThrow('down');
  return sent;
}

beforeEach(() => {
  sessionStorage.clear();
});

test('a draft outlasts the page, for its owner alone', () => {
  open().edit('Hello');
  expect([open().text(), open('carol').text()]).toEqual(['Hello', '']);
});

test('a message that was sent is gone', async () => {
  const draft = open();
  draft.edit('Hello');
  await draft.send(() => Promise.resolve());
  expect([draft.text(), open().text()]).toEqual(['', '']);
});

test('a message that failed keeps its key over a reload, until it is changed', async () => {
  const draft = open();
  draft.edit('Hello');
  const first = await sendAndFail(draft);
  expect(await sendAndFail(open())).toEqual(first);
  draft.edit('Hello!');
  expect((await sendAndFail(draft))?.key).not.toBe(first?.key);
});

test('what was typed meanwhile is kept as well', async () => {
  const draft = open();
  draft.edit('First');
  await sendAndFail(draft, () => {
    draft.edit('Second');
  });
  expect(draft.text()).toBe('First\n\nSecond');
});

test('rubbish in storage is an empty draft', () => {
  sessionStorage.setItem('deputy.draft bob new', '{"text": 5');
  expect(open().text()).toBe('');
});
