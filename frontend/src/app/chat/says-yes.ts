const WORDS = String.raw`y ya ye+s+ yea yeah yep yup k ok okay alright sure fine right correct
  absolutely certainly definitely of.course agreed? approved? confirm(ed)? accept allow proceed
  continue go (do|run|send|delete).(it|that|so) please\W*$ please.do (sounds|looks).good lgtm
  i.(approve|confirm|agree) i.m.sure ja oui d.accord s[iíì] sim vale tak evet да نعم כן हाँ 네 예`;

const YES = new RegExp(
  String.raw`^[^\p{L}\d]*(please\W+|let.s )?` +
    String.raw`(👍|👌|✅|\+1|[是好对對]|可以|确[认定]|同意|はい|(${WORDS.split(/\s+/).join('|')})(?![\p{L}\d]))`,
  'iu',
);

/** Whether a message begins as an answer to an approval would. It never decides one. */
export const saysYes = (text: string): boolean => YES.test(text.trim());
