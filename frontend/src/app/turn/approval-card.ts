import { ChangeDetectionStrategy, Component, computed, input, output } from '@angular/core';
import { MatButton } from '@angular/material/button';
import { ApprovalEvent } from '../api/events';
import { showValue } from '../api/json';
import { Icon } from '../design/icon';

/** Asks the user about one call, and shows every argument of it in full. */
@Component({
  selector: 'dp-approval-card',
  imports: [Icon, MatButton],
  templateUrl: './approval-card.html',
  styleUrl: './approval-card.scss',
  host: { class: 'card', role: 'group', 'aria-label': 'Approval' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class ApprovalCard {
  readonly approval = input.required<ApprovalEvent>();
  readonly user = input.required<string>();
  readonly repeated = input(false);
  readonly decided = output<boolean>();

  protected readonly arguments = computed(() =>
    Object.entries(this.approval().arguments ?? {}).map(([name, value]) => ({
      name: showValue(name),
      // Quotes tell "1" from 1, and show where a text ends.
      value: showValue(JSON.stringify(value, null, 2)),
    })),
  );
  protected readonly expiry = computed(() => {
    const at = this.approval().expires_at;
    return (
      at && new Date(at).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' })
    );
  });
}
