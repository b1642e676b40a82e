import { ChangeDetectionStrategy, Component, input } from '@angular/core';
import { Icon, IconName } from './icon';
import { Tone } from './mark';

/** A sentence that needs attention, and perhaps a button that deals with it. */
@Component({
  selector: 'dp-callout',
  imports: [Icon],
  template: `
    <dp-icon [name]="icon()" />
    <div><ng-content /></div>
    <ng-content select="[action]" />
  `,
  styles: `
    :host {
      display: flex;
      flex-wrap: wrap;
      align-items: center;
      gap: 0.5rem 0.625rem;
      padding: 0.625rem 0.875rem;
      border-radius: var(--radius);
      background: var(--tone-tint);
      font-size: 0.875rem;
      overflow-wrap: anywhere;
    }
    dp-icon {
      align-self: start;
      margin-top: 0.2em;
      color: var(--tone);
    }
    :host:has([action]) dp-icon {
      align-self: center;
      margin: 0;
    }
    div {
      flex: 1 1 10rem;
    }
  `,
  host: { '[attr.data-tone]': 'tone()' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Callout {
  readonly tone = input<Tone>('bad');
  readonly icon = input<IconName>('alert');
}
