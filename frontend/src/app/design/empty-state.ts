import { ChangeDetectionStrategy, Component, input } from '@angular/core';
import { Icon, IconName } from './icon';

/** Stands where there is nothing to show: says why, and what to do next. */
@Component({
  selector: 'dp-empty-state',
  imports: [Icon],
  template: `
    <span><dp-icon [name]="icon()" /></span>
    <h2>{{ heading() }}</h2>
    <p class="muted"><ng-content /></p>
    <ng-content select="[action]" />
  `,
  styles: `
    :host {
      display: grid;
      place-content: center;
      justify-items: center;
      gap: 0.5rem;
      padding: 3rem 1.5rem;
      text-align: center;
      text-wrap: balance;
    }
    span {
      display: grid;
      margin-bottom: 0.25rem;
      padding: 0.75rem;
      border-radius: 0.875rem;
      background: var(--accent-tint);
      color: var(--accent);
      font-size: 1.25rem;
    }
    h2 {
      font-size: 1.0625rem;
    }
    p {
      max-width: 27rem;
      margin-bottom: 0.5rem;
      overflow-wrap: anywhere;
    }
  `,
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class EmptyState {
  readonly icon = input.required<IconName>();
  readonly heading = input.required<string>();
}
