/** Finds the stored IRIs that a URL stands for. A client escapes what is not ASCII, and never sends a fragment. */
import { iri, type Term } from '../../engine/terms/term.ts';
import type { Store } from '../store/store.ts';
import { isKnown } from './description.ts';

/** What a client would escape, or need not have. Escapes of `/`, `?`, `#` and `%` mean something else than the marks. */
const PLAIN = /^[\w.~\-\u0080-\u{10ffff}]$/u;

/** Each spelling of the URL that the store knows, and then the IRIs of its fragments. */
export function* resourcesAt(store: Store, url: string): Generator<Term> {
  const spellings = spellingsOf(url);
  for (const spelling of spellings) {
    yield* [iri(spelling), iri(`${spelling}#`)].filter((term) => isKnown(store, term));
  }
  for (const spelling of spellings) yield* store.irisUnder(`${spelling}#`);
}

function spellingsOf(url: string): Set<string> {
  const escapes = /(?:%[\da-f]{2})+/gi;
  const decoded = (kept: (character: string) => boolean): string =>
    url.replace(escapes, (run) => {
      try {
        return [...decodeURIComponent(run)].map((one) => (kept(one) ? one : escaped(one))).join('');
      } catch {
        return run;
      }
    });
  return new Set([
    url,
    url.replace(escapes, (run) => run.toUpperCase()),
    url.replace(escapes, (run) => run.toLowerCase()),
    decoded((one) => PLAIN.test(one)),
    decoded((one) => !'/?#%'.includes(one)),
  ]);
}

/** Takes an ASCII character. `encodeURIComponent` would leave some that a mapping's template escapes. */
function escaped(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}
