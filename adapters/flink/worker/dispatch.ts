/** Gathers the rows that one request gives into parcels: one for each stage, key group and partition. */
import type { Partition } from '../../../engine/runtime/source.ts';
import { mergeId, repeatsId, sidesId } from '../dataflow.ts';
import type { Branch, PlacedStream } from '../layout.ts';
import type { Replies } from './frames.ts';
import { type EntryParcel, entryParcelText, type ParcelRow } from './parcel.ts';

export class Dispatch {
  /** Each list is by key group. */
  private readonly toSides: (EntryParcel | undefined)[] = [];
  private readonly toRepeats: (EntryParcel | undefined)[] = [];
  private toMerge: EntryParcel | undefined = undefined;

  constructor(
    private readonly stream: PlacedStream,
    private readonly partition: Partition,
    private readonly fields: readonly string[],
  ) {}

  /** To those sides, and to the merge if it needs every entry. */
  add(row: ParcelRow, sides: readonly number[]): void {
    for (const side of sides) {
      this.toSides[side] ??= this.newParcel();
      this.toSides[side].rows.push(row);
    }
    if (!this.stream.isNeededWhole) return;
    this.toMerge ??= this.newParcel();
    this.toMerge.rows.push(row);
  }

  /** The same, by way of the key group that knows whether the id is new. */
  addUnlessRepeated(row: ParcelRow, sides: readonly number[], id: string | undefined, keyGroup: number): void {
    this.toRepeats[keyGroup] ??= { ...this.newParcel(), onward: [] };
    const { rows, onward } = this.toRepeats[keyGroup];
    rows.push(row);
    onward?.push([id ?? null, sides]);
  }

  send(branch: Branch, replies: Replies): void {
    const give = (output: string, keyGroup: number, parcel: EntryParcel | undefined): void => {
      if (parcel === undefined) return;
      const due = parcel.onward ? -Infinity : parcel.rows.reduce((least, row) => Math.min(least, row[0]), Infinity);
      replies.parcel(output, keyGroup, due, entryParcelText(parcel));
    };
    const [repeats, sides] = [repeatsId(this.stream), sidesId(this.stream)];
    for (const [keyGroup, parcel] of this.toRepeats.entries()) give(repeats, keyGroup, parcel);
    for (const [keyGroup, parcel] of this.toSides.entries()) give(sides, keyGroup, parcel);
    give(mergeId(branch), 0, this.toMerge);
  }

  private newParcel(): EntryParcel {
    const { stream, partition, fields } = this;
    return { stream: stream.name, partition, fields, rows: [] };
  }
}
