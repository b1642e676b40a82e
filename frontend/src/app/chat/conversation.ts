import { computed, signal } from '@angular/core';
import { Account } from '../accounts/account';
import { Outgoing } from '../api/api';
import { ApiError, messageOf } from '../api/api-error';
import { LiveTurn } from '../turn/live-turn';
import { Turn } from '../turn/turn';
import { Draft } from './draft';

/** The conversation that is on screen. A new one has no id until its first turn starts. */
export class Conversation {
  private closed = false;

  readonly id = signal<string | undefined>(undefined);
  readonly title = signal('');
  readonly phase = signal<'loading' | 'ready' | 'missing' | 'unreadable'>('ready');
  readonly turns = signal<readonly LiveTurn[]>([]);
  readonly last = computed(() => this.turns().at(-1));
  readonly busy = computed(() => this.last()?.status() === 'running');
  /** Why it could not be read, or why the last message did not go. */
  readonly problem = signal('');
  readonly draft;

  constructor(
    readonly account: Account,
    id: string | undefined,
  ) {
    this.id.set(id);
    this.draft = signal(new Draft(account.id, id ?? 'new'));
    void this.load();
  }

  async load(): Promise<void> {
    const id = this.id();
    if (!id) return;
    this.phase.set('loading');
    this.problem.set('');
    try {
      const stored = await this.account.api.conversation(id);
      if (this.closed) return;
      this.title.set(stored.title);
      this.turns.set(stored.turns.map((turn) => new LiveTurn(this.account.api, turn)));
      this.phase.set('ready');
    } catch (error) {
      this.problem.set(messageOf(error));
      this.phase.set(error instanceof ApiError && error.status === 404 ? 'missing' : 'unreadable');
    }
  }

  /** Sends the draft, or another message, and says whether its turn started. */
  async send(message?: Outgoing): Promise<boolean> {
    this.problem.set('');
    try {
      await (message ? this.start(message) : this.draft().send((typed) => this.start(typed)));
      return true;
    } catch (error) {
      // An ended session has a notice of its own.
      if (!this.account.ended()) this.problem.set(`Your message was not sent. ${messageOf(error)}`);
      return false;
    }
  }

  close(): void {
    this.closed = true;
    for (const turn of this.turns()) turn.close();
  }

  private async start(message: Outgoing): Promise<void> {
    const previous = this.last();
    const live = new LiveTurn(this.account.api, message.text);
    this.turns.update((turns) => [...turns, live]);
    const turn = await live.send(message, this.id()).catch((error: unknown) => {
      this.turns.update((turns) => turns.filter((other) => other !== live));
      throw error;
    });

    // A repeated key replays a turn, which may be on screen already.
    for (const other of this.turns()) if (other !== live && other.id() === turn.id) other.close();
    this.turns.update((turns) => turns.filter((other) => other === live || other.id() !== turn.id));
    // The new message has declined whatever was waiting.
    if (previous?.status() === 'awaiting_approval') void previous.refresh();
    if (!this.id()) this.name(turn);
  }

  /** What has been typed since the first message belongs to this conversation now. */
  private name({ conversationId: id, prompt }: Turn): void {
    const draft = new Draft(this.account.id, id);
    draft.edit(this.draft().text());
    this.draft().edit('');
    this.draft.set(draft);
    this.title.set(prompt.slice(0, 80)); // until the list has the real one
    this.id.set(id);
  }
}
