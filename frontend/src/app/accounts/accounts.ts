import { computed, inject, Injectable, signal } from '@angular/core';
import { Api } from '../api/api';
import { AppInfo } from '../api/app-info';
import { Profile } from '../api/resources';
import { Account } from './account';
import { forgetInTab, hasStrings, isString, Stored } from './stored';

type Entry = Profile & { session: string };

const isEntries = (value: unknown): value is Entry[] =>
  Array.isArray(value) && value.every((entry) => hasStrings(entry, 'session', 'id', 'username'));

/** The accounts of this browser. All tabs share them; each tab has its own active one. */
@Injectable({ providedIn: 'root' })
export class Accounts {
  private readonly info = inject(AppInfo);
  private readonly entries = new Stored('localStorage', 'deputy.accounts', isEntries);
  private readonly lastUsed = new Stored('localStorage', 'deputy.active', isString);
  private readonly usedHere = new Stored('sessionStorage', 'deputy.active', isString);

  private readonly list = signal<readonly Account[]>([]);
  private readonly activeId = signal(this.usedHere.read() ?? this.lastUsed.read());

  readonly all = this.list.asReadonly();
  readonly active = computed(
    () => this.all().find((account) => account.id === this.activeId()) ?? this.all()[0],
  );
  /** The demo's accounts that are not signed in here. */
  readonly addable = computed(() =>
    this.info
      .demoAccounts()
      .filter((demo) => !this.all().some((account) => account.username === demo.username)),
  );
  readonly canAddService = computed(
    () => this.info.settings()?.service_account && !this.all().some(({ isService }) => isService),
  );

  constructor() {
    this.load();
    addEventListener('storage', ({ key }) => {
      if (key === null || key === this.entries.key) this.load();
    });
  }

  /** Takes in a new session. One of the same user's is replaced, and ended. */
  async add(session: string): Promise<void> {
    const added = new Account(session, await new Api(session).me());
    const old = this.all().find((account) => account.id === added.id);
    this.save(
      old
        ? this.all().map((account) => (account === old ? added : account))
        : [...this.all(), added],
    );
    this.activate(added);
    if (old && old.session !== session) await old.api.signOut().catch(() => undefined);
  }

  activate(account: Account): void {
    this.activeId.set(account.id);
    this.usedHere.write(account.id);
    this.lastUsed.write(account.id);
  }

  /** Fails, and keeps the account, if its session could not be ended. */
  async signOut(account: Account): Promise<void> {
    await account.api.signOut().catch((error: unknown) => {
      if (!account.ended()) throw error;
    });
    this.save(this.all().filter((other) => other !== account));
    // The last to leave also takes what was no one account's.
    forgetInTab(this.all().length > 0 ? account.id : 'deputy.');
  }

  private save(accounts: readonly Account[]): void {
    this.list.set(accounts);
    this.entries.write(accounts.map(({ profile, session }) => ({ ...profile, session })));
  }

  private load(): void {
    const known = new Map(this.all().map((account) => [account.session, account]));
    const entries = this.entries.read() ?? [];
    this.list.set(
      entries.map((entry) => known.get(entry.session) ?? new Account(entry.session, entry)),
    );
  }
}
