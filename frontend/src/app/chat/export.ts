import { Api } from '../api/api';
import { parseJson } from '../api/json';
import { StoredConversation } from '../api/resources';
import { sizeOf } from '../attachments/attached';
import { download } from '../design/download';
import { markOf } from '../design/mark';
import { Part, restore, stateOf, Turn } from '../turn/turn';
import { tokenRefusal } from '../turn/wording';

export type Format = 'md' | 'json';

const MARKS = /[<`~*\\]|\]\(|\b_|^\s*[#>=-]/m;

/** Saves a conversation as it is stored. The JSON is the API's own, byte for byte. */
export async function exportConversation(api: Api, id: string, format: Format): Promise<void> {
  const json = await api.conversationText(id);
  const stored = parseJson(json) as StoredConversation;
  const name = (stored.title.match(/[\p{L}\p{M}\d]+/gu) ?? ['conversation']).slice(0, 8).join('-');
  download(`${name}.${format}`, format === 'json' ? json : toMarkdown(stored));
}

export function toMarkdown({ title, turns }: Pick<StoredConversation, 'title' | 'turns'>): string {
  const sections = turns.map(restore).flatMap((turn) => [
    '## You',
    // What the user typed was shown as plain text, and must not become a heading or an image.
    turn.prompt.trim() && (MARKS.test(turn.prompt) ? fenced(turn.prompt) : turn.prompt),
    ...turn.files.map(({ name, size }) => `Attached: ${plain(name)} (${sizeOf(size)})`),
    '## Deputy',
    ...turn.parts.map((part) => tell(part, turn)),
    turn.status === 'complete' ? '' : `*Status: ${turn.status.replace('_', ' ')}.*`,
  ]);
  return `${[`# ${plain(title)}`, ...sections].filter(Boolean).join('\n\n')}\n`;
}

function tell(part: Part, turn: Turn): string {
  switch (part.kind) {
    case 'text':
      return `${part.text.trim()}\n${openFence(part.text)}`.trim();
    case 'call': {
      const state = markOf(stateOf(part, turn.status)).label;
      const line = plain(`${part.tool} on ${part.server}: ${state}. ${part.result?.reason ?? ''}`);
      return `> ${line}\n\n${fenced(JSON.stringify(part.arguments), 'json')}`;
    }
    case 'refusal':
      return `> ${plain(tokenRefusal(part.token, turn.user))}`;
    case 'reasoning':
      return '';
    default:
      return `> ${plain(part.text)}`;
  }
}

/** The fence that a cut-off answer has left open, which would take all the rest along. */
function openFence(text: string): string {
  let open = '';
  for (const [, fence = '', info] of text.matchAll(/^(`{3,}|~{3,})([^`\n]*)$/gm)) {
    if (!open) open = fence;
    else if (fence.startsWith(open) && !info?.trim()) open = '';
  }
  return open;
}

const plain = (text: string) =>
  text
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/[\\`*<[\]]|\b_|_\b/g, '\\$&');

function fenced(text: string, language = ''): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}
