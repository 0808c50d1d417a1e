/**
 * The predicates that have been seen on a stream lately.
 *
 * Invariant: a stream that is not stored is watched only after a question, and only for a few elements, because a watched
 * stream is lifted in full.
 */
import { fieldPredicate } from '../../engine/mapping/default-values.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import type { Term } from '../../engine/terms/term.ts';
import type { Entry } from '../hub/entry.ts';
import { elementsIn, type Item } from '../publish/item.ts';
import type { StoredStreams } from '../store/streams.ts';

export interface SeenPredicate {
  readonly iri: string;
  /** Of its latest object, where that was a literal. */
  readonly datatype?: string;
}

const SAMPLE = 50;
const MOST_PREDICATES = 500;
/** In milliseconds: how long a watch waits for its elements. */
const PATIENCE = 60_000;

type Seen = Map<string, SeenPredicate>;

export class Predicates {
  private readonly seen = new WeakMap<Entry, Seen>();
  private readonly watched = new WeakSet<Entry>();

  constructor(private readonly streams: StoredStreams) {}

  of(entry: Entry): SeenPredicate[] {
    const seen = this.seen.get(entry) ?? new Map(declaredBy(entry).map(({ value: iri }) => [iri, { iri }]));
    this.seen.set(entry, seen);
    if (entry.stored) note(this.streams.latest(entry.name, SAMPLE), seen);
    else if (!this.watched.has(entry)) this.watch(entry, seen);
    return [...seen.values()];
  }

  private watch(entry: Entry, seen: Seen): void {
    let left = SAMPLE;
    const stop = (): void => {
      clearTimeout(timer);
      if (this.watched.delete(entry)) unwatch?.();
    };
    const timer = setTimeout(stop, PATIENCE).unref();
    const unwatch = entry.handle?.watch((item: Item) => {
      note(elementsIn(item), seen);
      if (--left === 0) stop();
    });
    this.watched.add(entry);
  }
}

/** Those of a mapping, or of a SELECT query's variables, are known before the first element. */
function declaredBy(entry: Entry): Term[] {
  if (entry.kind === 'query') {
    const shape = entry.handle?.shape;
    return shape?.form === 'select' ? shape.variables.map((variable) => fieldPredicate(variable)) : [];
  }
  const rules = entry.handle?.options.mapping?.triplesMaps.flatMap((map) => map.rules) ?? [];
  return rules.flatMap(({ predicate }) => (predicate.type === 'constant' ? predicate.term : []));
}

function note(elements: readonly Element[], seen: Seen): void {
  for (const { triples } of elements) {
    for (const [, { value: iri }, { datatype }] of triples) {
      if (seen.size >= MOST_PREDICATES && !seen.has(iri)) continue;
      seen.set(iri, { iri, datatype: datatype || undefined });
    }
  }
}
