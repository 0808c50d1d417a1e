/** The names that requests and options may give to streams and queries. Each is a segment of a URL as it stands. */
import { UsageError } from '../../engine/errors.ts';

const NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.~-]{0,99}$/u;

export function isName(text: string): boolean {
  return NAME.test(text) && text !== '__proto__';
}

export function checkName(text: string): void {
  if (isName(text)) return;
  throw new UsageError('a name has up to 100 letters, digits and _ . ~ -, and starts with a letter, a digit or _');
}
