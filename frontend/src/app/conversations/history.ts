import { effect, inject, Injectable, signal, untracked } from '@angular/core';
import { Accounts } from '../accounts/accounts';
import { messageOf } from '../api/api-error';
import { ConversationSummary } from '../api/resources';

/** The active account's conversations, as far as they have been paged in. */
@Injectable({ providedIn: 'root' })
export class History {
  private readonly accounts = inject(Accounts);
  private request?: AbortController;

  readonly query = signal('');
  /** Undefined until the first page has come. */
  readonly items = signal<readonly ConversationSummary[] | undefined>(undefined);
  readonly nextCursor = signal('');
  readonly problem = signal('');

  constructor() {
    effect(() => {
      this.accounts.active();
      untracked(() => {
        this.items.set(undefined);
        void this.search('');
      });
    });
  }

  search(query: string): Promise<void> {
    this.query.set(query);
    return this.load();
  }

  /** Loads the first page afresh, or adds the page at a cursor. */
  async load(cursor?: string): Promise<void> {
    this.request?.abort();
    const request = (this.request = new AbortController());
    try {
      const page = await this.accounts
        .active()
        ?.api.conversations({ q: this.query().trim(), cursor }, request.signal);
      if (!page || request.signal.aborted) return;
      this.items.update((items = []) => [...(cursor ? items : []), ...page.conversations]);
      this.nextCursor.set(page.next_cursor);
      this.problem.set('');
    } catch (error) {
      if (!request.signal.aborted) this.problem.set(messageOf(error));
    }
  }

  async rename(id: string, title: string): Promise<void> {
    const renamed = await this.accounts.active()?.api.rename(id, title);
    this.items.update((items) => items?.map((item) => (item.id === renamed?.id ? renamed : item)));
  }

  async delete(id: string): Promise<void> {
    await this.accounts.active()?.api.delete(id);
    this.items.update((items) => items?.filter((item) => item.id !== id));
  }
}
