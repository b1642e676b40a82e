import { Marked, Token } from 'marked';
import cjkFriendly from 'marked-cjk-friendly';
import { asWritten } from './as-written';
import { footnotes } from './footnotes';
import { mathSyntax } from './math-syntax';
import { hidePipes, showPipes } from './table-pipes';

const SAFE_URL = /^(https?:\/\/|mailto:)/i;
const ALERT = /^<p>\[!(note|tip|important|warning|caution)\]\s*(<br>)?/i;
const BREAK = /(<(code|span)\b.*?<\/\2>)|&lt;br *\/?&gt;/gi;

const escape = (text: string) => text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
const formula = ({ raw }: Token) => `<span class="math">${escape(raw.trim())}</span>`;

const marked = new Marked(cjkFriendly(), footnotes, mathSyntax, asWritten, {
  breaks: true,
  extensions: [
    { name: 'literal', renderer: ({ raw }) => escape(raw) },
    { name: 'math', renderer: formula },
    { name: 'mathBlock', renderer: (token) => `<p>${formula(token)}</p>` },
  ],
  renderer: {
    // Loading an image would send its address, and whatever was put in it, to a stranger.
    image: ({ raw, href, text }) => anchor(raw, href, escape(`Image: ${text || href}`)),
    link({ raw, href, text, title, tokens }) {
      // Of a linked image, the link counts.
      const label = this.parser.parseInline(tokens).replace(/<\/?a\b[^>]*>/g, '');
      return anchor(raw, href, title && title !== text ? `${label} (${escape(title)})` : label);
    },
    def: ({ raw, tag, href }) =>
      `<p class="note"><span>[${escape(tag)}]</span> ${anchor(raw, href, escape(raw.replace(/^.*?\]:/, '').trim()))}</p>`,
    checkbox: ({ checked }) => (checked ? '☑ ' : '☐ '),
    code: ({ text, lang = '' }) => `<pre title="${escape(lang)}">\n${escape(text)}</pre>`,
    // A browser would count on from the first number, whatever the others say.
    listitem(item) {
      const number = /^\s*(\d+)/.exec(item.raw)?.[1];
      return `<li${number ? ` value="${number}"` : ''}>${this.parser.parse(item.tokens)}</li>`;
    },
    blockquote({ tokens }) {
      const body = this.parser.parse(tokens);
      const kind = ALERT.exec(body)?.[1]?.toLowerCase();
      if (!kind) return `<blockquote>${body}</blockquote>`;
      const rest = body.replace(ALERT, '<p>').replace(/^<p><\/p>/, '');
      const name = kind.charAt(0).toUpperCase() + kind.slice(1);
      return `<blockquote class="alert ${kind}-alert"><p class="kind">${name}</p>${rest}</blockquote>`;
    },
    // A cell has no other way to break a line. The classes keep one long cell from squeezing the rest.
    tablecell({ text, tokens, header, align }) {
      const tag = header ? 'th' : 'td';
      const size = text.length > 30 ? 'long' : text.length > 14 ? 'medium' : 'short';
      const content = this.parser
        .parseInline(tokens)
        .replace(BREAK, (_: string, codeOrMath?: string) => codeOrMath ?? '<br>');
      return `<${tag} class="${size}"${align ? ` align="${align}"` : ''}>${content}</${tag}>`;
    },
  },
});

/** Any other stays as written, such as `items[0](x)` or a phone's number, but for a script or data. */
function anchor(raw: string, href: string, label: string): string {
  if (SAFE_URL.test(href)) return `<a href="${escape(href)}">${label}</a>`;
  return /^(javascript|data):/i.test(href) ? label : escape(raw);
}

/** Splits Markdown into its top-level blocks and the blank runs between them. */
export const toBlocks = (source: string): Token[] => marked.lexer(hidePipes(source));

export const toHtml = (block: Token): string => showPipes(marked.parser([block]));
