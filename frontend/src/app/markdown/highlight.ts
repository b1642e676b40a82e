import DOMPurify from 'dompurify';
import hljs from 'highlight.js/lib/common';
import dockerfile from 'highlight.js/lib/languages/dockerfile';
import http from 'highlight.js/lib/languages/http';
import powershell from 'highlight.js/lib/languages/powershell';
import { patchChildren } from './patch';

for (const [name, grammar] of Object.entries({ dockerfile, http, powershell }))
  hljs.registerLanguage(name, grammar);

/** Colours the code that an element holds. A language is never guessed. */
export function highlight(element: HTMLElement, language: string): void {
  if (!hljs.getLanguage(language)) return;
  const code = element.textContent;
  const coloured = DOMPurify.sanitize(`<pre>\n${hljs.highlight(code, { language }).value}</pre>`, {
    ALLOWED_TAGS: ['pre', 'span'],
    ALLOWED_ATTR: ['class'],
    RETURN_DOM_FRAGMENT: true,
  })?.firstChild;
  if (coloured?.textContent === code) patchChildren(element, coloured);
}
