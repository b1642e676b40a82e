import { computed, signal } from '@angular/core';
import { Account } from '../accounts/account';
import { hasStrings, Stored } from '../accounts/stored';
import { Outgoing } from '../api/api';
import { messageOf } from '../api/api-error';
import { LiveTurn } from '../turn/live-turn';

export interface Column {
  account: Account;
  live: LiveTurn;
  /** Why the prompt was not sent as this account. */
  unsent?: string;
}

type Kept = Record<'account' | 'turn', string>[];

const isKept = (value: unknown): value is Kept =>
  Array.isArray(value) && value.every((entry) => hasStrings(entry, 'account', 'turn'));

/** One prompt's turns, one for each account. The tab remembers them over a reload. */
export class Comparison {
  private readonly kept = new Stored('sessionStorage', 'deputy.comparison', isKept);
  private closed = false;

  readonly columns = signal<readonly Column[]>([]);
  /** The turns that were sent. */
  readonly turns = computed(() =>
    this.columns().flatMap(({ live, unsent }) => (unsent ? [] : [live])),
  );
  readonly busy = computed(() => this.turns().some((turn) => turn.status() === 'running'));

  /** Leaves out the turns that can no longer be read. */
  async restore(accounts: readonly Account[]): Promise<void> {
    const found = await Promise.all(
      (this.kept.read() ?? []).map(async (entry) => {
        const account = accounts.find(({ id }) => id === entry.account);
        const stored = await account?.api.turn(entry.turn).catch(() => undefined);
        return account && stored ? [{ account, stored }] : [];
      }),
    );
    if (this.closed || this.columns().length > 0) return;
    this.columns.set(
      found
        .flat()
        .map(({ account, stored }) => ({ account, live: new LiveTurn(account.api, stored) })),
    );
  }

  /**
   * Rejects if any account's turn did not start. The same message can then be
   * sent again: the turns that did start are replayed, not run twice.
   */
  async send(message: Outgoing, accounts: readonly Account[]): Promise<void> {
    this.clear();
    this.columns.set(
      accounts.map((account) => ({ account, live: new LiveTurn(account.api, message.text) })),
    );
    const outcomes = await Promise.allSettled(
      this.columns().map((column) => this.start(column, message)),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  stop(): void {
    for (const turn of this.turns()) if (turn.status() === 'running') void turn.stop();
  }

  clear(): void {
    for (const turn of this.turns()) turn.close();
    this.columns.set([]);
    this.kept.write(undefined);
  }

  close(): void {
    this.closed = true;
    for (const turn of this.turns()) turn.close();
  }

  private async start(column: Column, message: Outgoing): Promise<void> {
    try {
      await column.live.send(message);
      const started = this.columns().filter(({ live }) => live.id());
      this.kept.write(
        started.map(({ account, live }) => ({ account: account.id, turn: live.id() })),
      );
    } catch (error) {
      const failed = { ...column, unsent: messageOf(error) };
      this.columns.update((columns) => columns.map((other) => (other === column ? failed : other)));
      throw error;
    }
  }
}
