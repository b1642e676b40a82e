import { ChangeDetectionStrategy, Component, computed, input } from '@angular/core';
import { Icon } from './icon';
import { markOf } from './mark';

@Component({
  selector: 'dp-badge',
  imports: [Icon],
  template: '<dp-icon [name]="mark().icon" />{{ mark().label }}',
  styles: `
    :host {
      display: inline-flex;
      flex: none;
      align-items: center;
      gap: 0.3em;
      padding: 0.125rem 0.5rem 0.125rem 0.4rem;
      border-radius: 0.75rem;
      background: var(--tone-tint);
      color: var(--tone);
      font-size: 0.75rem;
      font-weight: 600;
      vertical-align: middle;
      white-space: nowrap;
    }
  `,
  host: { '[attr.data-tone]': 'mark().tone' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Badge {
  readonly state = input.required<string>();
  protected readonly mark = computed(() => markOf(this.state()));
}
