import { Token } from 'marked';
import { toBlocks, toHtml, toNodes } from './render';

interface Drawn {
  html: string;
  nodes: ChildNode[];
}

/**
 * Draws Markdown that grows at its end. Finished blocks are neither parsed nor
 * drawn again, so an update costs the same however long the text has become.
 */
export class MarkdownView {
  private readonly drawn: Drawn[] = [];
  /** The start of the source that more text cannot change, and its number of blocks. */
  private settled = { source: '', blocks: 0 };

  constructor(private readonly host: HTMLElement) {}

  /** A text that has stopped growing is parsed whole, since links may be defined late. */
  update(text: string, growing: boolean): void {
    const source = text.replace(/\r\n?/g, '\n');
    if (!growing || !source.startsWith(this.settled.source))
      this.settled = { source: '', blocks: 0 };

    const tokens = toBlocks(source.slice(this.settled.source.length));
    const blocks = tokens.filter((token) => token.type !== 'space');
    blocks.forEach((block, i) => {
      this.draw(this.settled.blocks + i, toHtml(block));
    });
    for (const { nodes } of this.drawn.splice(this.settled.blocks + blocks.length)) remove(nodes);
    this.settle(source, tokens, blocks);
  }

  /** The last two blocks stay open: "2" after a list becomes its next item once "." comes. */
  private settle(source: string, tokens: Token[], blocks: Token[]): void {
    const firstOpen = blocks.at(-2);
    if (!firstOpen) return;
    const open = tokens
      .slice(tokens.indexOf(firstOpen))
      .map((token) => token.raw)
      .join('');
    if (!source.endsWith(open)) return; // the lexer tidied something, so the offset is unknown
    this.settled = {
      source: source.slice(0, -open.length),
      blocks: this.settled.blocks + blocks.length - 2,
    };
  }

  private draw(index: number, html: string): void {
    const old = this.drawn[index];
    if (old?.html === html) return;
    const fragment = toNodes(html);
    this.drawn[index] = { html, nodes: [...fragment.childNodes] };
    const next = this.drawn.slice(index + 1).find(({ nodes }) => nodes.length > 0);
    remove(old?.nodes ?? []);
    this.host.insertBefore(fragment, next?.nodes[0] ?? null);
  }
}

function remove(nodes: ChildNode[]): void {
  for (const node of nodes) node.remove();
}
