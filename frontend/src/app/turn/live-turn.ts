import { computed, signal } from '@angular/core';
import { Api, Outgoing } from '../api/api';
import { ApiError, isPassing, messageOf } from '../api/api-error';
import { TurnEvent } from '../api/events';
import { parseJson } from '../api/json';
import { StoredTurn } from '../api/resources';
import { readEvents } from '../api/sse';
import { apply, newTurn, restore, Turn } from './turn';

/** The waits before each new try; the last one repeats. */
const WAITS_MS = [250, 1000, 2000, 5000];
/** How often a message is sent before the user is told that it did not go. */
const SEND_TRIES = 3;

/**
 * A turn, kept up to date from its stream. The turn itself runs in the chat API:
 * closing this, or losing the connection, does not stop it.
 */
export class LiveTurn {
  private latest: Turn;
  private lastEventId = 0;
  private frame = 0;
  private stopWanted = false;
  private onStart?: () => void;
  private readonly closed = new AbortController();
  private readonly shown = signal(newTurn(''));

  /** Changes at most once a frame while text streams in. */
  readonly state = this.shown.asReadonly();
  readonly id = computed(() => this.state().id);
  readonly status = computed(() => this.state().status);
  readonly reconnecting = signal(false);
  /** Why the user's last action on the turn failed, or why it cannot be followed. */
  readonly problem = signal('');

  constructor(
    private readonly api: Api,
    source: StoredTurn | string,
  ) {
    this.latest = newTurn(typeof source === 'string' ? source : '');
    if (typeof source === 'string') this.show();
    else this.adopt(source);
  }

  /** Resolves once the turn has started. If it rejects, the message can be sent again safely. */
  send(message: Outgoing, conversationId?: string): Promise<Turn> {
    return new Promise((resolve, reject) => {
      this.onStart = () => {
        resolve(this.latest);
        if (this.stopWanted) void this.stop();
      };
      this.watch(() => this.api.send(message, conversationId, this.closed.signal)).catch(reject);
    });
  }

  async decide(callId: string, approve: boolean): Promise<void> {
    if (this.latest.status !== 'awaiting_approval') return;
    this.problem.set('');
    this.setStatus('running');
    try {
      const response = await this.api.decide(this.latest.id, callId, approve, this.closed.signal);
      await this.watch(() => Promise.resolve(response));
    } catch (error) {
      // A decision is never sent twice. It may have arrived, or been made in
      // another tab, so the stored turn says where the turn stands.
      this.setStatus('awaiting_approval');
      await this.refresh();
      this.problem.set(messageOf(error));
    }
  }

  async stop(): Promise<void> {
    this.stopWanted = true;
    if (!this.latest.id) return;
    await this.api.stop(this.latest.id).catch((error: unknown) => {
      if (this.latest.status === 'running') this.problem.set(messageOf(error));
    });
  }

  /** Reads a paused turn again, after something else may have moved it on. */
  async refresh(): Promise<void> {
    const stored = await this.api.turn(this.latest.id).catch(() => undefined);
    if (stored && this.latest.status !== 'running') this.adopt(stored);
  }

  close(): void {
    this.closed.abort();
    cancelAnimationFrame(this.frame);
  }

  private adopt(stored: StoredTurn): void {
    this.latest = restore(stored);
    this.lastEventId = stored.status === 'running' ? 0 : stored.last_event_id;
    this.show();
    if (stored.status === 'running') void this.watch();
  }

  /** Reads to the next `done`, through any breaks. It throws only if the turn never started. */
  private async watch(first?: () => Promise<Response>): Promise<void> {
    const follow = () => this.api.follow(this.latest.id, this.lastEventId, this.closed.signal);
    let open = first ?? follow;
    for (let breaks = 0; ; breaks++) {
      const seen = this.lastEventId;
      const error = await this.read(open);
      if (this.latest.status !== 'running' || this.closed.signal.aborted) return;

      if (!this.latest.id && (!isPassing(error) || breaks + 1 >= SEND_TRIES)) throw error;
      if (!isPassing(error)) {
        this.problem.set(`The rest of this answer cannot be shown. ${messageOf(error)}`);
        this.setStatus('failed');
        return;
      }
      if (this.latest.id) open = follow;
      if (this.lastEventId > seen) breaks = 0;
      this.reconnecting.set(true);
      await new Promise((resume) => setTimeout(resume, WAITS_MS[breaks] ?? WAITS_MS.at(-1)));
    }
  }

  /** Reads one connection, and returns why it ended. */
  private async read(open: () => Promise<Response>): Promise<unknown> {
    try {
      const { body } = await open();
      this.reconnecting.set(false);
      for await (const { id, data } of body ? readEvents(body) : []) {
        const event = parseJson(data) as TurnEvent;
        this.lastEventId = Number(id);
        this.accept(event);
        if (event.type === 'done') break;
      }
    } catch (error) {
      if (error instanceof ApiError) return error;
    }
    return ApiError.unreachable();
  }

  private accept(event: TurnEvent): void {
    this.latest = apply(this.latest, event);
    if (event.type !== 'text' && event.type !== 'reasoning') this.show();
    else if (!this.frame) {
      this.frame = requestAnimationFrame(() => {
        this.frame = 0;
        this.show();
      });
    }
    if (event.type === 'start') this.onStart?.();
  }

  private setStatus(status: Turn['status']): void {
    this.latest = { ...this.latest, status };
    this.show();
  }

  private show(): void {
    this.shown.set(this.latest);
  }
}
