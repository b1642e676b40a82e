import { ServerAccess } from '../api/resources';

/** A state as design/mark.ts names it, and why. */
export interface Cell {
  state: string;
  reason?: string;
}

export interface Row {
  name: string;
  /** "scope", "write scope", "tool", and so on. */
  kind: string;
  description?: string;
  cells: Cell[];
  differs: boolean;
}

export interface Section {
  server: ServerAccess;
  cells: Cell[];
  rows: Row[];
}

/** Turns each account's access into sections by server, with a cell for each account. */
export function matrixOf(accounts: readonly (readonly ServerAccess[])[]): Section[] {
  return unique(accounts.flat()).map((server) => {
    const views = accounts.map((servers) => servers.find(({ name }) => name === server.name));
    return {
      server,
      cells: views.map((view) => ({
        state: view?.status ?? 'unlisted',
        reason: view?.status === 'partial' ? undefined : view?.reason, // the scopes below say it better
      })),
      rows: [...scopeRows(views), ...toolRows(views)],
    };
  });
}

type View = ServerAccess | undefined;

function scopeRows(views: View[]): Row[] {
  const scopes = views.flatMap((view) => view?.scopes ?? []);
  return unique(scopes).map(({ name, description, write }) =>
    row({ name, description, kind: write ? 'write scope' : 'scope' }, views, (view) => {
      if (view.granted.includes(name)) return { state: 'granted' };
      return { state: view.status === 'failed' ? 'unknown' : 'denied' };
    }),
  );
}

/** A server may list different tools to each user, and lists none to one that it refuses. */
function toolRows(views: View[]): Row[] {
  return unique(views.flatMap((view) => view?.tools ?? [])).map(
    ({ name, description, write, destructive }) => {
      const kind = destructive ? 'destructive tool' : write ? 'write tool' : 'tool';
      return row({ name, description, kind }, views, (view) => {
        const tool = view.tools?.find((other) => other.name === name);
        if (tool)
          return tool.allowed ? { state: 'allowed' } : { state: 'denied', reason: tool.reason };
        return {
          state:
            view.status === 'failed' ? 'unknown' : view.status === 'denied' ? 'denied' : 'unlisted',
        };
      });
    },
  );
}

function row(
  subject: Omit<Row, 'cells' | 'differs'>,
  views: View[],
  judge: (view: ServerAccess) => Cell,
): Row {
  const cells = views.map((view) => (view ? judge(view) : { state: 'unlisted' }));
  return { ...subject, cells, differs: new Set(cells.map(({ state }) => state)).size > 1 };
}

function unique<T extends { name: string }>(items: T[]): T[] {
  return [...new Map(items.map((item) => [item.name, item])).values()];
}
