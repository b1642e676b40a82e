import { signal } from '@angular/core';
import { hasStrings, Stored } from '../accounts/stored';
import { Outgoing } from '../api/api';

const isOutgoing = (value: unknown): value is Outgoing => hasStrings(value, 'text', 'key');

// crypto.randomUUID exists only on https and loopback.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join('-');

/**
 * What the user is typing. It outlasts a reload and a new sign-in, and keeps
 * its idempotency key until the text changes: if nobody knows whether a message
 * arrived, sending it again cannot run it twice.
 */
export class Draft {
  private readonly stored: Stored<Outgoing>;
  private key: string;
  readonly text = signal('');

  /** The owner is an account's id, or "" for a draft that is no one account's. */
  constructor(owner: string, place: string) {
    this.stored = new Stored('sessionStorage', `deputy.draft ${owner} ${place}`, isOutgoing);
    const kept = this.stored.read();
    this.key = kept?.key ?? newKey();
    this.text.set(kept?.text ?? '');
  }

  edit(text: string): void {
    this.set({ text, key: newKey() });
  }

  /**
   * Empties the box and sends what was in it. The stored copy goes only once
   * `send` resolves; if it rejects, the text is back in the box.
   */
  async send(send: (message: Outgoing) => Promise<unknown>): Promise<void> {
    const message = { text: this.text(), key: this.key };
    this.text.set('');
    try {
      await send(message);
      if (this.stored.read()?.key === message.key) this.stored.write(undefined);
    } catch (error) {
      if (this.text()) this.edit(`${message.text}\n\n${this.text()}`);
      else this.set(message);
      throw error;
    }
  }

  private set(draft: Outgoing): void {
    this.key = draft.key;
    this.text.set(draft.text);
    this.stored.write(draft.text ? draft : undefined);
  }
}

/** A message that was not typed: a suggestion, or a retry. */
export const outgoing = (text: string): Outgoing => ({ text, key: newKey() });
