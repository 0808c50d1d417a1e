/** An entry that holds neither a record nor triples, and whose text is made only for a reject. */
import type { Entry, Partition } from '../source.ts';
import type { Summary } from '../split/summary.ts';

export class BareEntry implements Entry {
  readonly record = undefined;
  readonly triples = undefined;

  constructor(
    readonly time: number,
    readonly partition: Partition,
    readonly offset: number,
    readonly text: () => string = () => '',
    readonly summary?: Summary,
  ) {}

  name(): undefined {
    return undefined;
  }

  keep(): Entry {
    return this;
  }
}
