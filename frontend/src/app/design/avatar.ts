import { ChangeDetectionStrategy, Component, computed, input } from '@angular/core';

/** A user's initial, on a colour that follows from the name. */
@Component({
  selector: 'dp-avatar',
  template: '',
  styles: `
    :host {
      display: inline-grid;
      flex: none;
      place-items: center;
      width: var(--avatar, 2rem);
      height: var(--avatar, 2rem);
      border-radius: 50%;
      background: light-dark(oklch(91% 0.06 var(--hue)), oklch(38% 0.08 var(--hue)));
      color: light-dark(oklch(38% 0.12 var(--hue)), oklch(93% 0.05 var(--hue)));
      font-size: calc(var(--avatar, 2rem) * 0.45);
      font-weight: 600;
      line-height: 1;
    }
    :host::before {
      content: attr(data-initial);
    }
  `,
  host: { 'aria-hidden': 'true', '[attr.data-initial]': 'initial()', '[style.--hue]': 'hue()' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Avatar {
  readonly name = input.required<string>();

  protected readonly initial = computed(() => Array.from(this.name())[0]?.toUpperCase());
  // The golden angle sets names with neighbouring initials far apart.
  protected readonly hue = computed(() => ((this.name().codePointAt(0) ?? 0) * 137.5 + 260) % 360);
}
