/** A reader's advice names flags of the command line. Whoever declares a stream to a server has keys in their place. */
import { flagOf, STREAM_SETTINGS } from '../settings/stream.ts';

const KEYS = new Map(STREAM_SETTINGS.map(([key]) => [flagOf(key), key]));

/** What stands in quotes is the user's own text. */
export function withKeys(message: string): string {
  return message.replace(/"[^"]*"|(?<!\S)--[a-z-]+/g, (found) => (KEYS.has(found) ? `"${KEYS.get(found)}"` : found));
}
