import { callsOf, stateOf, Turn } from '../turn/turn';

/** One scope or tool, and how each of the turns fared with it. */
export interface Row {
  kind: 'scope' | 'tool';
  server: string;
  name: string;
  /** For each turn, its states as design/mark.ts names them. */
  cells: string[][];
  differs: boolean;
}

type Finding = Pick<Row, 'kind' | 'server' | 'name'> & { state: string };

/** Lines the turns up, scopes before tools. A turn that is still running is not judged on what it has yet to do. */
export function lineUp(turns: readonly Turn[]): Row[] {
  const keyOf = ({ kind, server, name }: Finding) => JSON.stringify([kind, server, name]);
  const findings = turns.map((turn) => ({ turn, found: findingsOf(turn) }));
  const subjects = new Map(
    findings.flatMap(({ found }) => found).map((finding) => [keyOf(finding), finding]),
  );

  const rows = [...subjects].map(([key, { kind, server, name }]) => {
    const cells = findings.map(({ turn, found }) => {
      const states = new Set(
        found.filter((finding) => keyOf(finding) === key).map(({ state }) => state),
      );
      if (states.size > 0) return [...states].sort();
      return [turn.status === 'running' ? 'running' : kind === 'scope' ? 'unasked' : 'uncalled'];
    });
    const decided = cells.filter((states) => !states.includes('running')).map(String);
    return { kind, server, name, cells, differs: new Set(decided).size > 1 };
  });
  return rows.sort((a, b) => a.kind.localeCompare(b.kind) || a.server.localeCompare(b.server));
}

function findingsOf(turn: Turn): Finding[] {
  const scopes = turn.tokens.flatMap(({ server, requested, granted, outcome }): Finding[] => {
    const names = [...new Set([...requested, ...granted])];
    if (names.length === 0) return [{ kind: 'scope', server, name: 'access', state: outcome }];
    const refused = outcome === 'failed' ? 'failed' : 'denied';
    return names.map((name) => ({
      kind: 'scope',
      server,
      name,
      state: granted.includes(name) ? 'granted' : refused,
    }));
  });
  const tools = callsOf(turn).map((call): Finding => ({
    kind: 'tool',
    server: call.server,
    name: call.tool,
    state: stateOf(call, turn.status),
  }));
  return [...scopes, ...tools];
}
