/** Tells a request that repeats a registration from one that replaces it. */
import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../engine/errors.ts';
import { wordingOf } from '../../engine/language/wording.ts';
import type { Registration } from './registry.ts';

/** A query's comments and layout do not count. */
export function asksTheSame({ written: one }: Registration, { written: other }: Registration): boolean {
  if (typeof one.text !== 'string' || typeof other.text !== 'string') return isDeepStrictEqual(one, other);
  try {
    return isDeepStrictEqual({ ...one, text: wordingOf(one.text) }, { ...other, text: wordingOf(other.text) });
  } catch (error) {
    // Registering it says what is wrong, and where.
    if (error instanceof UsageError) return false;
    throw error;
  }
}
