import { Clipboard } from '@angular/cdk/clipboard';
import {
  ChangeDetectionStrategy,
  Component,
  effect,
  ElementRef,
  inject,
  input,
} from '@angular/core';
import { showAddresses } from './addresses';
import { MarkdownView } from './markdown-view';

/**
 * Growing text gets one part in this many of the page's time. An ordinary block
 * is still drawn every frame; a very long table less often, to leave room for typing.
 */
const PACE = 10;

/** Untrusted Markdown, drawn safely. Its styles are in styles/_prose.scss. */
@Component({
  selector: 'dp-markdown',
  template: '',
  host: { dir: 'ltr', '[class.growing]': 'growing()', '(click)': 'copyCode($event.target)' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Markdown {
  private readonly clipboard = inject(Clipboard);

  readonly text = input.required<string>();
  readonly growing = input(false);
  /** Whether a link may keep its address behind its text. */
  readonly isVouched = input<(address: string) => boolean>(() => false);

  constructor() {
    const host = inject<ElementRef<HTMLElement>>(ElementRef).nativeElement;
    const view = new MarkdownView(host);
    let restUntil = 0;
    effect((onCleanup) => {
      const [text, growing] = [this.text(), this.growing()];
      const draw = () => {
        const began = performance.now();
        view.update(text, growing);
        // Searching the whole answer would cost more with every formula in it. A block that
        // is drawn again loses its mark.
        const open = [...host.children].filter((block) => !block.hasAttribute('data-settled'));
        for (const block of open) showAddresses(block, this.isVouched());
        if (growing) for (const block of open.slice(0, -2)) block.setAttribute('data-settled', '');
        if (growing) host.getBoundingClientRect(); // Laying it out is most of the cost, so it counts.
        restUntil = began + (performance.now() - began) * PACE;
      };
      const wait = growing ? restUntil - performance.now() : 0;
      const timer = wait > 0 ? setTimeout(draw, wait) : undefined;
      if (timer === undefined) draw();
      onCleanup(() => {
        clearTimeout(timer);
      });
    });
  }

  protected copyCode(button: EventTarget | null): void {
    if (!(button instanceof HTMLButtonElement)) return;
    const code = button.closest('.code')?.querySelector('pre')?.textContent ?? '';
    button.textContent = this.clipboard.copy(code.replace(/\n$/, '')) ? 'Copied' : 'Not copied';
    setTimeout(() => (button.textContent = 'Copy'), 2000);
  }
}
