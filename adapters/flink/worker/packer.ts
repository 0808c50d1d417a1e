/** Makes a parcel's row of an entry, and finds the sides that need it. */
import type { Field } from '../../../engine/mapping/record.ts';
import type { Entry } from '../../../engine/runtime/source.ts';
import type { Triple } from '../../../engine/terms/row.ts';
import type { PlacedStream } from '../layout.ts';
import { fieldsByName } from './columns.ts';
import type { Rare } from './parcel.ts';
import { RowWriter } from './rows.ts';
import { type Code, codesOf } from './term-codes.ts';

export class Packer {
  readonly rows = new RowWriter();
  private readonly fields: readonly Field[];
  /** Whether even a flat record has triples that its fields do not tell. */
  private readonly liftsAll: boolean;

  constructor(
    private readonly stream: PlacedStream,
    private readonly keyGroups: number,
  ) {
    const { mapping, planned } = stream;
    this.fields = [...fieldsByName(stream).values()];
    this.liftsAll =
      mapping?.triplesMaps.some(({ iterator }) => iterator !== undefined) ?? planned.lifting.predicates === undefined;
  }

  sidesOf(entry: Entry): readonly number[] {
    const { split, planned } = this.stream;
    const element = planned.elementOf(entry);
    if (split.length === 1) return split[0].routing.sidesOf(element, this.keyGroups);
    const sides: number[] = [];
    for (const { routing } of split)
      for (const side of routing.sidesOf(element, this.keyGroups)) if (!sides.includes(side)) sides.push(side);
    return sides;
  }

  /** Gives where it starts. */
  rowOf(entry: Entry, arrival: number, mayBeLate: boolean): number {
    const { record, time } = entry;
    let rare: Rare | undefined;
    if (record === undefined) {
      const name = entry.name();
      rare = { triples: tripleCodes(entry.triples ?? []), name: name && codesOf([name]), labelled: entry.labelled };
    } else {
      const nested = !record.flat && this.stream.mapping === undefined;
      if (nested || this.liftsAll)
        rare = { triples: tripleCodes(this.stream.planned.elementOf(entry).triples), labelled: true, nested };
    }
    if (mayBeLate) rare = { ...rare, time, text: entry.text() };
    const { rows, fields } = this;
    const row = rows.open(arrival, entry.offset, rare);
    if (record !== undefined) for (let i = 0; i < fields.length; i++) rows.cell(record.read(fields[i]));
    rows.close(row);
    return row;
  }
}

function tripleCodes(triples: readonly Triple[]): Code[] {
  const codes: Code[] = [];
  for (const triple of triples) codesOf(triple, codes);
  return codes;
}
