/** Makes an entry that depends on no cursor, and so is its own kept form. */
import type { Triple } from '../../terms/row.ts';
import { termText } from '../../terms/syntax.ts';
import type { Term } from '../../terms/term.ts';
import type { Entry } from '../source.ts';

type Parts = Pick<Entry, 'time' | 'partition' | 'offset' | 'text'> &
  Partial<Pick<Entry, 'record' | 'triples' | 'labelled' | 'name'>>;

const noName = (): undefined => undefined;

export function keptEntry({ time, partition, offset, record, triples, labelled, name = noName, text }: Parts): Entry {
  const entry: Entry = { time, partition, offset, record, triples, labelled, name, text, keep: () => entry };
  return entry;
}

/** The text of an element that was never written, as N-Quads. */
export function quadsText(name: Term, triples: readonly Triple[]): string {
  return triples.map((triple) => `${[...triple, name].map(termText).join(' ')} .`).join('\n');
}
