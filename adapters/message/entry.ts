/** An entry of a message, with the identity that the message gives it. */
import type { DataRecord } from '../../engine/mapping/record.ts';
import type { Entry, Partition } from '../../engine/runtime/source.ts';
import type { Triple } from '../../engine/terms/row.ts';
import type { Term } from '../../engine/terms/term.ts';

export class MessageEntry implements Entry {
  constructor(
    readonly time: number,
    readonly partition: Partition,
    readonly offset: number,
    readonly record: DataRecord | undefined,
    readonly triples: readonly Triple[] | undefined,
    private readonly written: Pick<Entry, 'name' | 'text'>,
    /** What its repeats have too, if the stream is deduplicated. */
    readonly id?: string,
  ) {}

  at(offset: number): MessageEntry {
    return new MessageEntry(this.time, this.partition, offset, this.record, this.triples, this.written, this.id);
  }

  name(): Term | undefined {
    return this.written.name();
  }

  text(): string {
    return this.written.text();
  }

  keep(): Entry {
    return this;
  }
}

/** The power of ten by which a message's entries are numbered after the point: 7, 7.01 … 7.11 for twelve at 7. */
export function offsetScale(offset: number, count: number): number {
  let scale = 1;
  while (scale < count) scale *= 10;
  // Past that, a double cannot tell neighbours apart.
  if (scale > 1 && (offset + 1) * scale > 2 ** 52) {
    throw new Error(`${count} entries are too many to number in a message at this offset; send fewer in each`);
  }
  return scale;
}
