import { Token, Tokens } from 'marked';
import { CodeBlock } from './code-block';
import { toBlocks, toHtml } from './html';
import { patch } from './patch';
import { toNodes } from './render';
import { showPipes } from './table-pipes';

interface Drawn {
  /** What it was drawn from, or else the block of code that updates itself. */
  html?: string;
  code?: CodeBlock;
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
      const index = this.settled.blocks + i;
      if (block.type === 'code')
        this.drawCode(index, block as Tokens.Code, growing && i === blocks.length - 1);
      else this.draw(index, toHtml(block));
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
      .map((token) => showPipes(token.raw))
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
    const nodes = [...toNodes(html).childNodes];
    if (old?.nodes.length !== nodes.length) this.put(index, { html, nodes });
    else
      this.drawn[index] = { html, nodes: old.nodes.map((was, i) => patch(was, nodes[i] ?? was)) };
  }

  private drawCode(index: number, { lang = '', text }: Tokens.Code, growing: boolean): void {
    const [info, old] = [showPipes(lang), this.drawn[index]?.code];
    const code = old?.info === info ? old : new CodeBlock(info);
    code.update(showPipes(text), growing);
    if (code !== old) this.put(index, { code, nodes: [code.element] });
  }

  private put(index: number, block: Drawn): void {
    remove(this.drawn[index]?.nodes ?? []);
    this.drawn[index] = block;
    const next = this.drawn.slice(index + 1).find(({ nodes }) => nodes.length > 0)?.nodes[0];
    if (next) next.before(...block.nodes);
    else this.host.append(...block.nodes);
  }
}

function remove(nodes: ChildNode[]): void {
  for (const node of nodes) node.remove();
}
