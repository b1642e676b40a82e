import { ChangeDetectionStrategy, Component, input } from '@angular/core';

/** Grey lines in place of what is loading. */
@Component({
  selector: 'dp-skeleton',
  template: '<span class="unseen">{{ label() }}</span><i></i><i></i><i></i><i></i>',
  styles: `
    :host {
      display: grid;
      gap: 0.875rem;
      padding: 1rem;
    }
    i {
      height: 0.875rem;
      border-radius: 0.5rem;
      background: var(--tint);
      animation: breathe 1.6s infinite;
    }
    i:nth-of-type(2) {
      width: 80%;
    }
    i:nth-of-type(4) {
      width: 55%;
    }
  `,
  host: { role: 'status' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Skeleton {
  readonly label = input.required<string>();
}
