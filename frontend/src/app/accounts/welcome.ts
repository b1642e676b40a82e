import { ChangeDetectionStrategy, Component, inject, signal } from '@angular/core';
import { MatButton } from '@angular/material/button';
import { messageOf } from '../api/api-error';
import { AppInfo } from '../api/app-info';
import { Avatar } from '../design/avatar';
import { Callout } from '../design/callout';
import { Icon } from '../design/icon';
import { NO_SESSION, signIn } from './account';
import { Accounts } from './accounts';

/** What every address shows until someone has signed in. */
@Component({
  selector: 'dp-welcome',
  imports: [Avatar, Callout, Icon, MatButton],
  templateUrl: './welcome.html',
  styleUrl: './welcome.scss',
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Welcome {
  protected readonly info = inject(AppInfo);
  protected readonly accounts = inject(Accounts);
  protected readonly signIn = signIn;
  protected readonly problem = signal('');

  protected useService(): void {
    this.accounts.add(NO_SESSION).catch((error: unknown) => {
      this.problem.set(messageOf(error));
    });
  }
}
