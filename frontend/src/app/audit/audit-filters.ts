import { ChangeDetectionStrategy, Component, computed, inject, input, signal } from '@angular/core';
import { MatButton } from '@angular/material/button';
import { Router, RouterLink } from '@angular/router';
import { AuditRecord } from '../api/resources';
import { widerThan } from '../design/media';
import {
  CHOICES,
  Filters,
  fromLocal,
  LINKED_BOXES,
  TEXT_BOXES,
  TIME_BOXES,
  toLocal,
  USER_BOX,
} from './filters';

/** The boxes that show the address's filters, and change them there. */
@Component({
  selector: 'dp-audit-filters',
  imports: [MatButton, RouterLink],
  templateUrl: './audit-filters.html',
  styles: `
    :host {
      display: grid;
      grid-template-columns: repeat(auto-fill, minmax(min(12.5rem, 45%), 1fr));
      align-items: end;
      gap: 0.5rem;
    }
    label {
      display: grid;
      gap: 0.25rem;
      font-size: 0.875rem;
    }
    p {
      order: 1;
      grid-column: 1 / -1;
      color: var(--bad);
      font-size: 0.875rem;
    }
    a,
    button {
      justify-self: start;
    }
    :host(.folded) label:nth-of-type(n + 3) {
      display: none;
    }
  `,
  host: { role: 'search', 'aria-label': 'Filters', '[class.folded]': 'folded()' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class AuditFilters {
  private readonly router = inject(Router);
  private readonly wide = widerThan(600);

  readonly filters = input.required<Filters>();
  readonly seesAll = input.required<boolean>();
  /** The records in view, whose users and servers are suggested. */
  readonly records = input.required<readonly AuditRecord[]>();

  protected readonly choices = CHOICES;
  protected readonly timeBoxes = TIME_BOXES;
  protected readonly toLocal = toLocal;
  /** The label of a time box that was left half typed. */
  protected readonly unfinished = signal('');
  protected readonly filtered = computed(() => Object.values(this.filters()).some(Boolean));
  protected readonly opened = signal(false);
  /** On a phone, all the boxes would fill the screen. One that is in use is never hidden. */
  protected readonly folded = computed(() => !this.wide() && !this.opened() && !this.filtered());
  protected readonly textBoxes = computed(() => [
    ...(this.seesAll() || this.filters()['user'] ? [USER_BOX] : []),
    ...TEXT_BOXES,
    ...LINKED_BOXES.filter(({ name }) => this.filters()[name]),
  ]);
  protected readonly names = computed<Record<string, Set<string> | undefined>>(() => ({
    user: new Set(this.records().flatMap(({ user }) => user || [])),
    server: new Set(this.records().flatMap(({ server }) => server || [])),
  }));

  protected set(name: string, value: string): void {
    void this.router.navigate([], {
      queryParams: { [name]: value.trim() || null },
      queryParamsHandling: 'merge',
    });
  }

  /** Each digit of a year is a change, and 0202 is only the way to 2026. */
  protected setTime(name: string, box: HTMLInputElement): void {
    if (!box.validity.valid) return;
    this.unfinished.set('');
    this.set(name, fromLocal(box.value));
  }
}
