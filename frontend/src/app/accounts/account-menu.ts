import { ChangeDetectionStrategy, Component, inject, input, signal } from '@angular/core';
import { MatMenu, MatMenuItem, MatMenuTrigger } from '@angular/material/menu';
import { Router } from '@angular/router';
import { messageOf } from '../api/api-error';
import { Avatar } from '../design/avatar';
import { Callout } from '../design/callout';
import { Icon } from '../design/icon';
import { Account, NO_SESSION, signIn } from './account';
import { Accounts } from './accounts';

/** Shows the active account, and switches, adds and signs out accounts. */
@Component({
  selector: 'dp-account-menu',
  imports: [Avatar, Callout, Icon, MatMenu, MatMenuItem, MatMenuTrigger],
  templateUrl: './account-menu.html',
  styleUrl: './account-menu.scss',
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class AccountMenu {
  private readonly router = inject(Router);
  protected readonly accounts = inject(Accounts);

  readonly active = input.required<Account>();
  protected readonly problem = signal('');

  protected async switchTo(account: Account): Promise<void> {
    if (account === this.active()) return;
    await this.router.navigateByUrl(this.pageForAnother());
    this.accounts.activate(account);
  }

  protected add(username?: string): void {
    signIn(username, this.pageForAnother());
  }

  protected addService(): Promise<void> {
    return this.change('It was not added.', () => this.accounts.add(NO_SESSION));
  }

  protected signOut(): Promise<void> {
    return this.change('You are still signed in.', () => this.accounts.signOut(this.active()));
  }

  /** Runs a step that changes the active account, and says so if it fails. */
  private async change(failure: string, step: () => Promise<void>): Promise<void> {
    this.problem.set('');
    try {
      await this.router.navigateByUrl(this.pageForAnother());
      await step();
    } catch (error) {
      this.problem.set(`${failure} ${messageOf(error)}`);
    }
  }

  /** This page, unless it shows what only the active account may read. */
  private pageForAnother(): string {
    return /^\/(c|turns)\//.test(this.router.url) ? '/' : this.router.url;
  }
}
