import { TokenEvent } from '../api/events';
import {
  answerOf,
  Call,
  callsOf,
  hasExpired,
  questionOf,
  refusedScopes,
  Turn,
  writesMade,
} from './turn';

const list = new Intl.ListFormat('en');

/** Says who refused a user what, for a token that was not wholly granted. */
export function tokenRefusal(token: TokenEvent, user: string): string {
  if (token.connect_url) return `${user} is not connected to ${token.server}.`;
  if (token.outcome === 'failed') return `No token could be had for ${token.server}.`;
  const scopes = refusedScopes(token);
  const what =
    scopes.length === 0
      ? `access to ${token.server}`
      : `the ${scopes.length === 1 ? 'scope' : 'scopes'} ${list.format(scopes)}`;
  return `${token.refused_by === 'provider' ? 'The identity provider' : 'Deputy'} refused ${user} ${what}.`;
}

/** What a token's reason adds to `tokenRefusal`, which has said who refused what. */
export function refusalDetail({ reason = '', outcome }: TokenEvent): string {
  if (outcome === 'failed') return reason;
  const [whole, code, rule] = /^[^()]* refused \S.*?(?: \((.+)\)\.|: (.+)|\.)$/.exec(reason) ?? [];
  if (!whole || !/^(The identity provider|Deputy) refused/.test(reason)) return reason;
  if (rule) return rule.charAt(0).toUpperCase() + rule.slice(1);
  return code ? `Its answer: ${code}.` : '';
}

/** Matches the refusals that a turn's cards tell, where its text repeats them word for word. */
export function toldRefusals({ parts }: Turn): RegExp | undefined {
  const reasons = parts.flatMap((part) => {
    if (part.kind === 'refusal') return part.token.reason ?? [];
    return part.kind === 'call' && part.result?.status === 'denied'
      ? (part.result.reason ?? [])
      : [];
  });
  // In Markdown, any mark may have a backslash before it.
  const patterns = reasons
    .filter(Boolean)
    .map((reason) => reason.replace(/[!-/:-@[-`{-~]/g, '\\\\?\\$&'));
  return patterns.length > 0 ? new RegExp(` ?(?:${patterns.join('|')})`, 'g') : undefined;
}

/** Says which changes stand, in a turn that did not reach its end. */
export function standingWrites(turn: Turn): { what: string; which: string } | undefined {
  const made = writesMade(turn);
  if (made.length === 0 || (turn.status !== 'failed' && turn.status !== 'stopped'))
    return undefined;
  const subject = made.length === 1 ? 'The change was made' : `${made.length} changes were made`;
  const names = list.format(new Set(made.map(({ tool, server }) => `${tool} on ${server}`)));
  const more = callsOf(turn).some((call) => call.write && !made.includes(call));
  const rest = more ? 'before the turn failed' : 'and only the reply failed';
  return {
    what:
      turn.status === 'stopped' ? `${subject} before the turn stopped.` : `${subject}, ${rest}.`,
    which: `Sending the message again may repeat ${names}.`,
  };
}

/** Says what became of a call that did not succeed, and why. */
export function callFailure({
  result,
  server,
  approval,
}: Call): { what: string; why?: string } | undefined {
  if (!result || result.status === 'ok') return undefined;
  const why = result.reason;
  if (hasExpired(result)) return { what: 'Not sent.', why: 'Nobody decided in time. Ask again.' };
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
  return { what: 'Not sent.', why: told ? undefined : why };
}

/** Says what a plain yes of the user's would not: who else agreed, and what the user changed. */
export function decisionNotes({ decisions = [], tool }: Call): string[] {
  return decisions
    .filter(({ approve }) => approve)
    .flatMap((decision) => [
      decision.second_person ? `Approved by ${decision.by}. ${decision.comment ?? ''}` : '',
      decision.arguments ? 'You corrected the arguments.' : '',
      decision.remember ? `You allowed ${tool} for the rest of this conversation.` : '',
    ])
    .filter(Boolean);
}

/** What a screen reader says when a turn pauses or ends. */
export function announcement(turn: Turn): string {
  const waiting = questionOf(turn);
  if (waiting) {
    const whom = waiting.approvers ? 'waits for a second person’s' : 'asks for your';
    return `Deputy ${whom} approval to run ${waiting.tool} on ${waiting.server}.`;
  }
  if (turn.status === 'awaiting_input' && turn.input) {
    return turn.input.kind === 'connect'
      ? `Deputy asks you to connect ${turn.input.server}.`
      : `The server ${turn.input.server} asks you for something.`;
  }
  const standing = standingWrites(turn)?.what;
  if (turn.status === 'stopped') return standing ?? 'Stopped.';
  const errors = turn.parts.flatMap((part) => (part.kind === 'error' ? [part.text] : []));
  // Markdown's marks are noise when read aloud, but without its star 2*3 would be 23.
  const spoken = answerOf(turn).replace(/(\d[*|]+(?=\d))|\\(?=\W)|[*`#|]|-{3,}/g, '$1');
  return [
    turn.status === 'failed' ? (standing ?? 'The turn failed.') : 'Deputy answered:',
    ...errors,
    spoken,
  ].join(' ');
}
