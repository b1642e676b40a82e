import DOMPurify from 'dompurify';
import { Marked, Token } from 'marked';

// An answer is untrusted text. There are three guards, each enough alone to
// stop a script or a download: the renderer below, the sanitizer, and the
// page's Content-Security-Policy.

const SAFE_URL = /^(https?:\/\/|mailto:)/i;
const escape = (text: string) => text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);

const marked = new Marked({
  breaks: true,
  // Raw HTML stays the text that it is.
  tokenizer: { html: () => undefined, tag: () => undefined },
  renderer: {
    // Loading an image would send its address, and whatever was put in it, to a stranger.
    image: ({ href, text }) => anchor(href, escape(`Image: ${text || href}`)),
    link({ href, tokens }) {
      return anchor(href, this.parser.parseInline(tokens));
    },
    checkbox: ({ checked }) => (checked ? '☑ ' : '☐ '),
  },
});

function anchor(href: string, label: string): string {
  return SAFE_URL.test(href) ? `<a href="${escape(href)}">${label}</a>` : label;
}

const ALLOWED = {
  ALLOWED_TAGS:
    'a blockquote br code del em h1 h2 h3 h4 h5 h6 hr li ol p pre strong table tbody td th thead tr ul'.split(
      ' ',
    ),
  ALLOWED_ATTR: ['align', 'class', 'href', 'start'],
  ALLOW_DATA_ATTR: false,
  RETURN_DOM_FRAGMENT: true as const,
};

/** Splits Markdown into its top-level blocks and the blank runs between them. */
export const toBlocks = (source: string): Token[] => marked.lexer(source);

export const toHtml = (block: Token): string => marked.parser([block]);

/** Sanitizes a block's HTML, and adds what the page puts around links, code and tables. */
export function toNodes(html: string): DocumentFragment {
  const nodes = DOMPurify.sanitize(html, ALLOWED) ?? new DocumentFragment();
  for (const link of nodes.querySelectorAll('a')) {
    Object.assign(link, { target: '_blank', rel: 'noopener noreferrer', title: link.href });
  }
  for (const table of nodes.querySelectorAll('table')) wrap(table, 'table').tabIndex = 0;
  for (const pre of nodes.querySelectorAll('pre')) {
    const bar = document.createElement('div');
    const language = pre.querySelector('code')?.className.replace('language-', '') ?? '';
    bar.append(element('span', language || 'text'), element('button', 'Copy'));
    wrap(pre, 'code').prepend(bar);
    pre.tabIndex = 0; // so that the keyboard can scroll it
  }
  return nodes;
}

function wrap(inner: Element, className: string): HTMLElement {
  const outer = Object.assign(document.createElement('div'), { className });
  inner.replaceWith(outer);
  outer.append(inner);
  return outer;
}

function element(tag: string, textContent: string): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent });
}
