/**
 * 53 bits of a term: of its text, and its datatype or language. `Term.hash` is too narrow to count by, and is the same
 * for 1 and 1.0. Stored summaries are merged with new ones, so this must never change.
 */
import { Kind, type Term } from '../../terms/term.ts';

export const HASH_BITS = 53;
export const WORD = 2 ** 32;

/** Most terms in a row have one datatype. */
const last = { tag: '', hash: hashText('', 0) };

export function hashTerm(term: Term): number {
  const { kind } = term;
  if (kind <= Kind.Iri) return hashText(term.value, kind === Kind.Iri ? 1 : 2);
  const tag = kind === Kind.LanguageString ? `@${term.language}` : term.datatype;
  if (tag !== last.tag) Object.assign(last, { tag, hash: hashText(tag, 0) });
  return hashText(term.value, last.hash);
}

/** Two lanes of multiplying and shifting, each fed by the other. The seed is a whole number below 2^53. */
export function hashText(text: string, seed: number): number {
  let a = seed ^ 0x243f6a88;
  let b = (seed / WORD) ^ 0x13198a2e;
  for (let i = 0; i < text.length; i++) {
    a = Math.imul(a ^ text.charCodeAt(i), 0x9e3779b1);
    a ^= a >>> 15;
    b = Math.imul(b + a, 0x85ebca77);
    b ^= b >>> 13;
    a = (a + b) | 0;
  }
  return finish(a ^ text.length, b);
}

/** Another hash, as good as unrelated for each `step`. */
export function rehash(hash: number, step: number): number {
  const a = scramble(hash ^ scramble(step + 0x6a09e667));
  return finish(a, (hash / WORD) ^ Math.imul(step, 0x9e3779b1));
}

function finish(a: number, b: number): number {
  const middle = scramble(b + scramble(a));
  const low = scramble(a + middle);
  return (scramble(middle + low) >>> 11) * WORD + (low >>> 0);
}

function scramble(word: number): number {
  let bits = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return bits ^ (bits >>> 16);
}
