import DOMPurify from 'dompurify';
import katex from 'katex';
import { readMath } from './formula';

const MAX_LENGTH = 10_000;
const CACHED = 500;

/** A block that grows is drawn again and again, with the same formulas. */
const drawn = new Map<string, DocumentFragment | null>();

/**
 * Brings in KaTeX's styles and fonts, which angular.json copies beside the scripts. They
 * are fetched as data, so the page's policy needs to allow no font and no further style.
 */
export async function loadStyles(): Promise<void> {
  const get = async (name: string) => {
    const response = await fetch(`/${name}`);
    if (!response.ok) throw new Error(`${name} could not be loaded.`);
    return response;
  };
  const css = await (await get('katex.min.css')).text();
  const faces = /@font-face\{.*?\}/g;
  await Promise.all(
    (css.match(faces) ?? []).map(async (face) => {
      const value = (name: string) => new RegExp(`font-${name}:"?([\\w]+)`).exec(face)?.[1] ?? '';
      const font = await (await get(/[\w-]+\.woff2/.exec(face)?.[0] ?? '')).arrayBuffer();
      const look = { style: value('style'), weight: value('weight') };
      document.fonts.add(new FontFace(value('family'), font, look));
    }),
  );
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css.replace(faces, ''));
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
}

/** Draws the formula whose source an element holds. One that is not valid stays as written. */
export function drawMath(element: HTMLElement): void {
  const source = element.textContent;
  if (drawn.size > CACHED) drawn.clear();
  if (!drawn.has(source)) drawn.set(source, typeset(source));
  const formula = drawn.get(source);
  if (!formula) return;
  element.replaceChildren(formula.cloneNode(true));
  for (const part of element.querySelectorAll<HTMLElement>('[data-style]'))
    part.style.cssText = part.dataset['style'] ?? '';
}

function typeset(source: string): DocumentFragment | null {
  if (source.length > MAX_LENGTH) return null;
  const { tex, display } = readMath(source);
  try {
    // In TeX a percent sign hides the rest of its line, and these would number their lines.
    const plain = tex
      .replace(/(?<!\\)%/g, '\\%')
      .replace(/(\\(?:begin|end)\{(?:equation|align|alignat|gather))\}/g, '$1*}');
    const html = katex.renderToString(plain, {
      displayMode: display,
      maxSize: 10,
      strict: 'ignore',
    });
    // The policy refuses a style in markup, and allows one that a script sets.
    return DOMPurify.sanitize(html.replaceAll(' style="', ' data-style="'), {
      ADD_TAGS: ['semantics', 'annotation'],
      RETURN_DOM_FRAGMENT: true,
    });
  } catch {
    return null;
  }
}
