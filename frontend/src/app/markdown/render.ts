import DOMPurify from 'dompurify';
import { CodeBlock } from './code-block';
import { setDirections } from './direction';
import { linkNotes } from './footnotes';
import { readMath } from './formula';
import { onDemand } from './on-demand';

// An answer is untrusted text. There are three guards, each enough alone to
// stop a script or a download: the renderer in html.ts, the sanitizer below,
// and the page's Content-Security-Policy.

const ALLOWED = {
  ALLOWED_TAGS:
    'a blockquote br code del em h1 h2 h3 h4 h5 h6 hr li ol p pre span strong sup table tbody td th thead tr ul'.split(
      ' ',
    ),
  ALLOWED_ATTR: ['align', 'class', 'href', 'start', 'title', 'value'],
  ALLOW_DATA_ATTR: false,
  RETURN_DOM_FRAGMENT: true as const,
};

const withMath = onDemand(async () => {
  const math = await import('./math');
  await math.loadStyles();
  return math;
});

/** Sanitizes a block's HTML, and adds what the page puts around links, code and tables. */
export function toNodes(html: string): DocumentFragment {
  const nodes = DOMPurify.sanitize(html, ALLOWED) ?? new DocumentFragment();
  for (const link of nodes.querySelectorAll('a')) {
    Object.assign(link, { target: '_blank', rel: 'noopener noreferrer', title: link.href });
  }
  linkNotes(nodes);
  for (const table of nodes.querySelectorAll('table')) wrap(table, 'table').tabIndex = 0;
  for (const pre of nodes.querySelectorAll('pre'))
    pre.replaceWith(new CodeBlock(pre.title).update(pre.textContent, false).element);
  for (const list of nodes.querySelectorAll('ol')) fitNumbers(list);
  setDirections(nodes);
  for (const block of nodes.children)
    if (block.querySelector('.math')) block.setAttribute('data-formulas', '');
  for (const formula of nodes.querySelectorAll<HTMLElement>('.math')) {
    if (readMath(formula.textContent).display) formula.tabIndex = 0; // It may have to scroll.
    withMath(({ drawMath }) => {
      drawMath(formula);
    });
  }
  return nodes;
}

/** Makes room for a list's longest number, and keeps leading zeros. */
function fitNumbers(list: HTMLOListElement): void {
  let digits = 1;
  for (const item of list.querySelectorAll<HTMLElement>(':scope > li')) {
    const number = item.getAttribute('value') ?? '';
    if (/^0\d+$/.test(number)) item.style.listStyleType = `"${number}. "`;
    digits = Math.max(digits, number.length);
  }
  list.style.setProperty('--digits', String(digits));
}

function wrap(inner: Element, className: string): HTMLElement {
  const outer = Object.assign(document.createElement('div'), { className });
  inner.replaceWith(outer);
  outer.append(inner);
  return outer;
}
