import { TokenEvent } from '../api/events';
import { answerOf, Call, callsOf, refusedScopes, Turn } from './turn';

const list = new Intl.ListFormat('en');

/** Says who refused a user what, for a token that was not wholly granted. */
export function tokenRefusal(token: TokenEvent, user: string): string {
  if (token.outcome === 'failed') return `No token could be had for ${token.server}.`;
  const scopes = refusedScopes(token);
  const what =
    scopes.length === 0
      ? `access to ${token.server}`
      : `the ${scopes.length === 1 ? 'scope' : 'scopes'} ${list.format(scopes)}`;
  return `${token.refused_by === 'provider' ? 'The identity provider' : 'Deputy'} refused ${user} ${what}.`;
}

/** Says what became of a call that did not succeed. */
export function callFailure({ result, server }: Call): string {
  switch (result?.status) {
    case 'denied':
      // Unless the server refused, the call never left, and the reason names who kept it.
      return result.refused_by === 'server' ? `Refused by the ${server} server.` : 'Not sent.';
    case 'declined':
      return 'Not sent.';
    case 'unknown':
      return 'This may or may not have happened. Check before you try again.';
    case 'error':
      return 'The call failed.';
    default:
      return '';
  }
}

/** What a screen reader says when a turn pauses or ends. */
export function announcement(turn: Turn): string {
  const waiting = callsOf(turn).find((call) => call.approval && !call.result);
  if (turn.status === 'awaiting_approval' && waiting) {
    return `Deputy asks for your approval to run ${waiting.tool} on ${waiting.server}.`;
  }
  if (turn.status === 'stopped') return 'Stopped.';
  const errors = turn.parts.flatMap((part) => (part.kind === 'error' ? [part.text] : []));
  const spoken = answerOf(turn).replace(/\\(?=\W)|[*`#|]|-{3,}/g, ''); // Markdown's marks are noise when read aloud
  return [
    turn.status === 'failed' ? 'The turn failed.' : 'Deputy answered:',
    ...errors,
    spoken,
  ].join(' ');
}
