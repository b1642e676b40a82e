import { ChangeDetectionStrategy, Component, inject, output } from '@angular/core';
import { AppInfo } from '../api/app-info';

/** The prompts that the installation's config suggests. */
@Component({
  selector: 'dp-suggestions',
  template: `
    @for (prompt of info.suggestions(); track $index) {
      <button class="card" (click)="picked.emit(prompt)">{{ prompt }}</button>
    }
  `,
  styles: `
    :host {
      display: grid;
      grid-template-columns: repeat(auto-fit, minmax(min(17rem, 100%), 1fr));
      gap: 0.5rem;
      width: 100%;
    }
    button {
      padding: 0.75rem 1rem;
      font-size: 0.875rem;
    }
    button:hover {
      border-color: var(--accent);
    }
  `,
  host: { role: 'group', 'aria-label': 'Suggested prompts' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Suggestions {
  protected readonly info = inject(AppInfo);
  readonly picked = output<string>();
}
