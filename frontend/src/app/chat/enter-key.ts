/**
 * Whether a key press sends the message. An Enter that picks a character in an
 * input method does not; Safari reports that one only by its key code.
 */
export function sends(event: KeyboardEvent): boolean {
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- nothing else tells in Safari
  const composing = event.isComposing || event.keyCode === 229;
  return event.key === 'Enter' && !event.shiftKey && !composing;
}
