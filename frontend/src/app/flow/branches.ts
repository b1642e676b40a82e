import { TokenEvent } from '../api/events';
import { Call, callsOf, Turn } from '../turn/turn';

/** One server's part in a turn. */
export interface Branch {
  server: string;
  /** Empty while the first token is awaited. */
  tokens: TokenEvent[];
  calls: Call[];
}

export function branchesOf(turn: Turn): Branch[] {
  const routed = turn.route?.servers.map(({ name }) => name) ?? [];
  const servers = new Set([...routed, ...turn.tokens.map(({ server }) => server)]);
  return [...servers].map((server) => ({
    server,
    tokens: turn.tokens.filter((token) => token.server === server),
    calls: callsOf(turn).filter((call) => call.server === server),
  }));
}
