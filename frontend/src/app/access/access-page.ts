import {
  ChangeDetectionStrategy,
  Component,
  computed,
  inject,
  resource,
  signal,
} from '@angular/core';
import { MatButton } from '@angular/material/button';
import { Account } from '../accounts/account';
import { Accounts } from '../accounts/accounts';
import { AddAccounts } from '../accounts/add-accounts';
import { SessionEnded } from '../accounts/session-ended';
import { messageOf } from '../api/api-error';
import { ServerAccess } from '../api/resources';
import { Avatar } from '../design/avatar';
import { Badge } from '../design/badge';
import { Callout } from '../design/callout';
import { EmptyState } from '../design/empty-state';
import { Icon } from '../design/icon';
import { Skeleton } from '../design/skeleton';
import { matrixOf } from './matrix';

interface Report {
  account: Account;
  servers: ServerAccess[];
  problem?: string;
}

/** One account's failure must not hide the others' access. */
const reportOn = (account: Account, signal: AbortSignal): Promise<Report> =>
  account.api.access(signal).then(
    (servers) => ({ account, servers }),
    (error: unknown) => ({ account, servers: [], problem: messageOf(error) }),
  );

@Component({
  selector: 'dp-access-page',
  imports: [
    AddAccounts,
    Avatar,
    Badge,
    Callout,
    EmptyState,
    Icon,
    MatButton,
    SessionEnded,
    Skeleton,
  ],
  templateUrl: './access-page.html',
  styleUrl: './access-page.scss',
  host: { class: 'page' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class AccessPage {
  protected readonly accounts = inject(Accounts);

  protected readonly reports = resource({
    params: this.accounts.all,
    loader: ({ params, abortSignal }) =>
      Promise.all(params.map((account) => reportOn(account, abortSignal))),
    defaultValue: [],
  });
  protected readonly failures = computed(() =>
    this.reports.value().filter(({ problem }) => problem),
  );
  protected readonly columns = computed(() =>
    this.reports.value().filter(({ problem }) => !problem),
  );
  protected readonly sections = computed(() =>
    matrixOf(this.columns().map(({ servers }) => servers)),
  );
  protected readonly onlyDifferences = signal(false);
}
