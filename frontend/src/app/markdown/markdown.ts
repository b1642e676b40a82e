import { Clipboard } from '@angular/cdk/clipboard';
import {
  ChangeDetectionStrategy,
  Component,
  effect,
  ElementRef,
  inject,
  input,
} from '@angular/core';
import { MarkdownView } from './markdown-view';

/** Untrusted Markdown, drawn safely. Its styles are in styles/_prose.scss. */
@Component({
  selector: 'dp-markdown',
  template: '',
  host: { dir: 'auto', '(click)': 'copyCode($event.target)' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Markdown {
  private readonly clipboard = inject(Clipboard);

  readonly text = input.required<string>();
  readonly growing = input(false);

  constructor() {
    const view = new MarkdownView(inject<ElementRef<HTMLElement>>(ElementRef).nativeElement);
    effect(() => {
      view.update(this.text(), this.growing());
    });
  }

  protected copyCode(button: EventTarget | null): void {
    if (!(button instanceof HTMLButtonElement)) return;
    const code = button.closest('.code')?.querySelector('pre')?.textContent ?? '';
    button.textContent = this.clipboard.copy(code.replace(/\n$/, '')) ? 'Copied' : 'Not copied';
    setTimeout(() => (button.textContent = 'Copy'), 2000);
  }
}
