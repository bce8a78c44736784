import { startOf } from '../chat/clip';

/** At most `chars` characters, the last of which shows that there were more. */
export function shorten(text: string, chars: number): string {
  return text.length <= chars ? text : `${startOf(text, chars - 1)}…`;
}
