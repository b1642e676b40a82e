import { ChangeDetectionStrategy, Component, computed, input } from '@angular/core';
import { Badge } from '../design/badge';
import { LiveTurn } from '../turn/live-turn';
import { lineUp } from './differences';

/** Scopes and calls against accounts, with the rows that differ marked. */
@Component({
  selector: 'dp-difference-table',
  imports: [Badge],
  templateUrl: './difference-table.html',
  styles: `
    table {
      table-layout: fixed;
      @media (max-width: 700px) {
        table-layout: auto;
      }
    }
    thead th:first-child {
      width: 40%;
    }
    .subject {
      display: flex;
      flex-wrap: wrap;
      align-items: center;
      gap: 0.125rem 0.5rem;
    }
    code {
      font-size: 0.8125rem;
      font-weight: 600;
    }
    small {
      font-size: 0.75rem;
    }
  `,
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class DifferenceTable {
  readonly turns = input.required<readonly LiveTurn[]>();

  protected readonly rows = computed(() => lineUp(this.turns().map((turn) => turn.state())));
  protected readonly summary = computed(() => {
    if (this.turns().length < 2) return 'Nothing to compare it with';
    const count = this.rows().filter((row) => row.differs).length;
    if (count > 0) return count === 1 ? '1 difference' : `${count} differences`;
    return this.turns().some((turn) => turn.status() === 'running')
      ? 'No difference so far'
      : 'No difference';
  });
}
