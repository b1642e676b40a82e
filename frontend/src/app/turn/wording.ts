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

/** Says what became of a call that did not succeed, and why. */
export function callFailure({
  result,
  server,
  approval,
}: Call): { what: string; why?: string } | undefined {
  if (!result || result.status === 'ok') return undefined;
  const why = result.reason;
  if (result.status === 'error') return { what: 'The call failed.', why };
  if (result.status === 'unknown')
    return { what: 'This may have happened. Check before you try again.', why };
  if (result.refused_by === 'server') {
    return {
      what: `Refused by the ${server} server.`,
      why: why?.replace(`The server ${server} refused: `, ''),
    };
  }
  // The refusal of the turn's own token has been told above the call.
  const told = result.refused_by === 'provider' && !approval;
  return { what: 'Not sent.', why: told ? 'It needs a scope that was refused.' : why };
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
