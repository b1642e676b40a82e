import { ApiError } from './api-error';
import { parseJson } from './json';
import {
  AuditPage,
  ConversationPage,
  ConversationSummary,
  Profile,
  ServerAccess,
  StoredConversation,
  StoredTurn,
} from './resources';

interface Options {
  method?: string;
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** A message on its way. Sending it again with the same key runs nothing twice. */
export interface Outgoing {
  text: string;
  key: string;
}

type Query = Record<string, string | undefined>;

/**
 * The chat API, as one browser session. The session's cookie goes along by itself.
 * With no session, the requests are the service account's, if there is one.
 */
export class Api {
  constructor(
    private readonly session: string,
    private readonly onEnded: () => void = () => undefined,
  ) {}

  me(): Promise<Profile> {
    return this.json('/api/me');
  }

  async signOut(): Promise<void> {
    if (this.session) await this.request('/auth/logout', { method: 'POST' });
  }

  conversations(query: Query, signal?: AbortSignal): Promise<ConversationPage> {
    return this.json(withQuery('/api/conversations', query), { signal });
  }

  conversation(id: string): Promise<StoredConversation> {
    return this.json(conversationPath(id));
  }

  rename(id: string, title: string): Promise<ConversationSummary> {
    return this.json(conversationPath(id), { method: 'PATCH', body: { title } });
  }

  async delete(id: string): Promise<void> {
    await this.request(conversationPath(id), { method: 'DELETE' });
  }

  turn(id: string): Promise<StoredTurn & { conversation_id: string }> {
    return this.json(turnPath(id));
  }

  send(
    { text, key }: Outgoing,
    conversationId: string | undefined,
    signal: AbortSignal,
  ): Promise<Response> {
    return this.request('/api/chat/stream', {
      method: 'POST',
      body: { messages: [{ role: 'user', content: text }], conversation_id: conversationId },
      headers: { 'Idempotency-Key': key },
      signal,
    });
  }

  follow(id: string, after: number, signal: AbortSignal): Promise<Response> {
    const headers = after > 0 ? { 'Last-Event-ID': String(after) } : undefined;
    return this.request(`${turnPath(id)}/stream`, { headers, signal });
  }

  decide(id: string, callId: string, approve: boolean, signal: AbortSignal): Promise<Response> {
    const body = { call_id: callId, approve };
    return this.request(`${turnPath(id)}/approvals`, { method: 'POST', body, signal });
  }

  async stop(id: string): Promise<void> {
    await this.request(`${turnPath(id)}/stop`, { method: 'POST' });
  }

  async access(signal?: AbortSignal): Promise<ServerAccess[]> {
    return (await this.json<{ servers: ServerAccess[] }>('/api/access', { signal })).servers;
  }

  audit(query: Query, signal?: AbortSignal): Promise<AuditPage> {
    return this.json(withQuery('/api/audit', query), { signal });
  }

  private async json<T>(path: string, options?: Options): Promise<T> {
    const response = await this.request(path, options);
    return parseJson(await response.text()) as T;
  }

  private async request(
    path: string,
    { method, body, headers, signal }: Options = {},
  ): Promise<Response> {
    const response = await fetch(path, {
      method,
      signal,
      cache: 'no-store', // accounts share URLs
      body: body === undefined ? undefined : JSON.stringify(body),
      headers: {
        ...(this.session && { 'X-Deputy-Session': this.session }),
        ...(method && { 'Content-Type': 'application/json' }),
        ...headers,
      },
    }).catch(() => {
      throw ApiError.unreachable();
    });
    if (response.status === 401) this.onEnded();
    if (!response.ok) throw await ApiError.from(response);
    return response;
  }
}

const conversationPath = (id: string) => `/api/conversations/${encodeURIComponent(id)}`;
const turnPath = (id: string) => `/api/turns/${encodeURIComponent(id)}`;

function withQuery(path: string, query: Query): string {
  const params = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) if (value) params.set(name, value);
  return params.size > 0 ? `${path}?${params.toString()}` : path;
}
