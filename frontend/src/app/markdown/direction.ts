const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdcf\ufdf0-\ufefc]/;

/**
 * Gives each block the direction of its first letter outside code and addresses. `dir="auto"` cannot:
 * it passes over children that have a direction, so a list would never follow its items.
 */
export function setDirections(nodes: DocumentFragment): void {
  if (!RIGHT_TO_LEFT.test(nodes.textContent)) return;
  const blocks = 'p, h1, h2, h3, h4, h5, h6, ul, ol, li, blockquote, .alert, .table, th, td';
  for (const block of nodes.querySelectorAll<HTMLElement>(blocks)) {
    const letter = firstLetter(block);
    if (letter) block.dir = RIGHT_TO_LEFT.test(letter) ? 'rtl' : 'ltr';
  }
}

function firstLetter(node: Node): string | undefined {
  if (node instanceof Text) return /\p{L}/u.exec(node.data.replace(/https?:\S+/g, ''))?.[0];
  if (node instanceof Element && node.matches('code, .code, .math, .kind')) return undefined;
  for (const child of node.childNodes) {
    const letter = firstLetter(child);
    if (letter) return letter;
  }
  return undefined;
}
