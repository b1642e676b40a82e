import { onDemand } from './on-demand';

/** How much of a growing block is coloured again at each update, in characters. */
const OPEN_LENGTH = 600;
/** Beyond this, colouring a block in one go would hold up the page. */
const WHOLE_LENGTH = 20_000;

const withHighlighter = onDemand(() => import('./highlight'));

const element = <K extends keyof HTMLElementTagNameMap>(tag: K, textContent = '') =>
  Object.assign(document.createElement(tag), { textContent });

/** A block of code, with its language and a button that copies it. */
export class CodeBlock {
  readonly element = Object.assign(element('div'), { className: 'code', dir: 'ltr' });
  private readonly code = element('code');
  private readonly open = element('span');
  private text?: string;
  /** The start of the text, which has been coloured in pieces and is not touched again. */
  private settled = '';

  /** `info` is all that follows the opening fence. */
  constructor(readonly info: string) {
    const [bar, pre] = [element('div'), element('pre')];
    bar.append(element('span', info || 'text'), element('button', 'Copy'));
    pre.append(this.code);
    pre.tabIndex = 0; // so that the keyboard can scroll it
    this.code.append(this.open);
    this.element.append(bar, pre);
  }

  /** A piece may begin within a comment, so a block that has stopped growing is coloured whole. */
  update(text: string, growing: boolean): this {
    const whole = !growing && text.length <= WHOLE_LENGTH;
    if (text === this.text && !(whole && this.settled)) return this;
    this.text = text;
    if (whole || !text.startsWith(this.settled)) {
      this.settled = '';
      this.code.replaceChildren(this.open);
    }
    const rest = text.slice(this.settled.length);
    const cut = !whole && rest.length > OPEN_LENGTH ? rest.lastIndexOf('\n') + 1 : 0;
    if (cut > 0) {
      this.open.before(this.paint(element('span'), rest.slice(0, cut)));
      this.settled += rest.slice(0, cut);
    }
    this.paint(this.open, rest.slice(cut));
    return this;
  }

  private paint(span: HTMLElement, text: string): HTMLElement {
    const had = span.textContent;
    if (text.startsWith(had)) span.append(text.slice(had.length));
    else span.textContent = text;
    const language = /^[\w+#-]+/.exec(this.info)?.[0];
    if (language && language !== 'text' && text.length <= WHOLE_LENGTH)
      withHighlighter(({ highlight }) => {
        if (span.textContent === text) highlight(span, language);
      });
    return span;
  }
}
