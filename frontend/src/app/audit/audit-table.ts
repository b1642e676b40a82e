import { ChangeDetectionStrategy, Component, input } from '@angular/core';
import { RouterLink } from '@angular/router';
import { AuditRecord } from '../api/resources';
import { Badge } from '../design/badge';
import { Icon } from '../design/icon';
import { ScopeList } from '../design/scope-list';

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' });
const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });

@Component({
  selector: 'dp-audit-table',
  imports: [Badge, Icon, RouterLink, ScopeList],
  templateUrl: './audit-table.html',
  styleUrl: './audit-table.scss',
  host: { class: 'card grid-table' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class AuditTable {
  readonly records = input.required<readonly AuditRecord[]>();

  protected readonly kinds = {
    token: { label: 'Token', icon: 'access' },
    tool: { label: 'Call', icon: 'tool' },
    approval: { label: 'Approval', icon: 'waiting' },
  } as const;
  protected readonly time = (at: string) => TIME.format(new Date(at));
  protected readonly date = (at: string) => DATE.format(new Date(at));
}
