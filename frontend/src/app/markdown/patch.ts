/**
 * Puts a node in an older one's place, keeping whatever of the older is the same, and
 * returns what stands there now. What is kept needs no new style or layout, which for
 * a formula or for coloured code is most of the cost.
 */
export function patch(old: ChildNode, next: ChildNode): ChildNode {
  if (old.isEqualNode(next)) return old;
  // A block of code may be waiting for its colours, so it is never taken apart.
  const open = old instanceof Element && !old.matches('.code');
  if (open && old.cloneNode().isEqualNode(next.cloneNode())) {
    patchChildren(old, next);
    return old;
  }
  old.replaceWith(next);
  return next;
}

export function patchChildren(old: Element, next: Node): void {
  const [had, wanted] = [[...old.childNodes], [...next.childNodes]];
  for (const [i, node] of had.entries()) {
    if (wanted[i]) patch(node, wanted[i]);
    else node.remove();
  }
  old.append(...wanted.slice(had.length));
}
