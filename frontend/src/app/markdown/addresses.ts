/** An address as it is compared: it may lack its scheme, and its last slash. */
export const addressKey = (address: string): string =>
  address
    .trim()
    .replace(/^(https?:\/\/|mailto:)/i, '')
    .replace(/\/$/, '');

/**
 * Writes a link's whole address after it, unless it is vouched for or is the link's own
 * text. A planted text can have the model hide what it has read in a link. The address is
 * in the page, and not behind a click, since there are many ways to open a link.
 */
export function showAddresses(block: Element, isVouched: (key: string) => boolean): void {
  const links = 'a[href]:not([href^="#"], [data-judged])';
  for (const link of block.querySelectorAll<HTMLAnchorElement>(links)) {
    link.dataset['judged'] = '';
    // The browser's own spelling shows a look-alike letter or a hidden character.
    const isItsText = addressKey(link.textContent) === addressKey(link.href);
    if (isItsText || isVouched(addressKey(link.getAttribute('href') ?? ''))) continue;
    const address = { className: 'muted', dir: 'ltr', textContent: `(${link.href})` };
    link.after(' ', Object.assign(document.createElement('small'), address));
  }
}
