import {
  ChangeDetectionStrategy,
  Component,
  computed,
  DestroyRef,
  inject,
  signal,
} from '@angular/core';
import { MatButton } from '@angular/material/button';
import { Account } from '../accounts/account';
import { Accounts } from '../accounts/accounts';
import { AddAccounts } from '../accounts/add-accounts';
import { Composer } from '../chat/composer';
import { Draft } from '../chat/draft';
import { ModelNote } from '../chat/model-note';
import { Suggestions } from '../chat/suggestions';
import { History } from '../conversations/history';
import { Avatar } from '../design/avatar';
import { EmptyState } from '../design/empty-state';
import { Icon } from '../design/icon';
import { announceAnswers } from '../turn/announce';
import { CompareColumn } from './compare-column';
import { Comparison } from './comparison';
import { DifferenceTable } from './difference-table';

const MOST_ACCOUNTS = 3;

@Component({
  selector: 'dp-compare-page',
  imports: [
    AddAccounts,
    Avatar,
    CompareColumn,
    Composer,
    DifferenceTable,
    EmptyState,
    Icon,
    MatButton,
    ModelNote,
    Suggestions,
  ],
  templateUrl: './compare-page.html',
  styleUrl: './compare-page.scss',
  host: { class: 'page' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class ComparePage {
  private readonly history = inject(History);
  private readonly leftOut = signal<readonly string[]>([]);

  protected readonly accounts = inject(Accounts);
  protected readonly draft = new Draft('', 'compare');
  protected readonly comparison = new Comparison();
  protected readonly showFlow = signal(false);
  protected readonly chosen = computed(() =>
    this.accounts
      .all()
      .filter(({ id }) => !this.leftOut().includes(id))
      .slice(0, MOST_ACCOUNTS),
  );
  protected readonly full = computed(() => this.chosen().length === MOST_ACCOUNTS);
  protected readonly prompt = computed(() => this.comparison.columns()[0]?.live.state().prompt);
  /** Nothing stays on screen of an account that has signed out. */
  protected readonly columns = computed(() =>
    this.comparison.columns().filter(({ account }) => this.accounts.all().includes(account)),
  );
  protected readonly turns = computed(() =>
    this.columns().flatMap(({ live, unsent }) => (unsent ? [] : [live])),
  );

  constructor() {
    void this.comparison.restore(this.accounts.all());
    announceAnswers(this.turns);
    inject(DestroyRef).onDestroy(() => {
      this.comparison.close();
    });
  }

  protected toggle(account: Account): void {
    const stays = (other: Account) => this.chosen().includes(other) !== (other === account);
    this.leftOut.set(this.accounts.all().flatMap((other) => (stays(other) ? [] : [other.id])));
  }

  protected suggest(prompt: string): void {
    this.draft.edit(prompt);
    if (this.chosen().length > 1) void this.send();
  }

  protected async send(): Promise<void> {
    // A column says for itself why it was not sent.
    await this.draft
      .send((message) => this.comparison.send(message, this.chosen()))
      .catch(() => undefined);
    await this.history.load();
  }
}
