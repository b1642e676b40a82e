import { expect, test } from 'vitest';
import { toBlocks } from '../markdown/html';
import { done, start, text } from '../turn/events.fixture';
import { toMarkdown } from './export';

test.each([
  ['## Deputy\nI agree', 'No'],
  ['Fine\n---', 'No'],
  ['```', '```js\ncut off'],
  ['Show a fence', '````md\n```\ncut off'],
  ['Show another', '~~~\n```\n~~~\n\n~~~\ncut off'],
])('%j, answered by %j, adds no heading and hides none', (content, answer) => {
  const turn = {
    id: 't1',
    conversation_id: 'c1',
    status: 'complete' as const,
    messages: [{ role: 'user' as const, content }],
    events: [start, text(answer), done],
    last_event_id: 3,
  };
  const saved = toMarkdown({ title: 'Title', turns: [turn, turn] });
  const headings = toBlocks(saved).filter(({ type }) => type === 'heading');
  expect(headings.map(({ raw }) => raw.trim()).join()).toBe(
    '# Title,## You,## Deputy,## You,## Deputy',
  );
  expect(saved).toContain(content);
});
