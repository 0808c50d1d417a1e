/** Values filed under triple patterns, and found by the triples that agree with a pattern's constants. */
import type { TriplePattern } from '../language/algebra.ts';
import { slotsOf, termOf } from '../language/variables.ts';
import { pick, type Triple } from '../terms/row.ts';
import { RowMap } from '../terms/row-map.ts';

/** The patterns of one predicate that have constants in the same other positions. */
interface Shelf<V> {
  readonly columns: readonly number[];
  readonly values: RowMap<V[]>;
}

const PREDICATE = [1];
const NONE: readonly never[] = [];

export class PatternIndex<V> {
  private readonly byPredicate = new RowMap<Shelf<V>[]>();
  private readonly anyPredicate: Shelf<V>[] = [];

  add(pattern: TriplePattern, value: V): void {
    const terms = slotsOf(pattern).map(termOf);
    const shelves = terms[1] === undefined ? this.anyPredicate : this.byPredicate.ensure([terms[1]], () => []).value;
    const columns = [0, 2].filter((column) => terms[column] !== undefined);
    const shelf =
      shelves.find((other) => other.columns.join() === columns.join()) ??
      shelves[shelves.push({ columns, values: new RowMap() }) - 1];
    shelf.values.ensure(pick(terms, columns), () => []).value.push(value);
  }

  find(triple: Triple): readonly V[] {
    const found = gather(NONE, this.byPredicate.findBy(triple, PREDICATE)?.value ?? NONE, triple);
    return gather(found, this.anyPredicate, triple);
  }
}

function gather<V>(before: readonly V[], shelves: readonly Shelf<V>[], triple: Triple): readonly V[] {
  let found = before;
  for (let i = 0; i < shelves.length; i++) {
    const { columns, values } = shelves[i];
    const more = (columns.length === 0 ? values.first : values.findBy(triple, columns))?.value;
    if (more !== undefined) found = found.length === 0 ? more : found.concat(more);
  }
  return found;
}
