/** Gathers the rows that one request gives into parcels: one for each stage, key group and partition. */
import type { Partition } from '../../../engine/runtime/source.ts';
import type { Block } from '../../formats/bytes.ts';
import { mergeId, repeatsId, sidesId } from '../dataflow.ts';
import type { Branch, PlacedStream } from '../layout.ts';
import type { Replies } from './frames.ts';
import { entryParcelBytes, headBytes, type Onward } from './parcel.ts';
import { arrivalOf } from './rows.ts';

export class Dispatch {
  /** Each list is by key group, and has where the rows start. */
  private readonly toSides: (number[] | undefined)[] = [];
  private readonly toRepeats: ({ readonly rows: number[]; readonly onward: Onward[] } | undefined)[] = [];
  private readonly toMerge: number[] = [];

  constructor(
    private readonly stream: PlacedStream,
    private readonly partition: Partition,
    private readonly fields: readonly string[],
  ) {}

  /** To those sides, and to the merge if it needs every entry. */
  add(row: number, sides: readonly number[]): void {
    for (let i = 0; i < sides.length; i++) {
      const rows = this.toSides[sides[i]];
      if (rows === undefined) this.toSides[sides[i]] = [row];
      else rows.push(row);
    }
    if (this.stream.isNeededWhole) this.toMerge.push(row);
  }

  /** The same, by way of the key group that knows whether the id is new. */
  addUnlessRepeated(row: number, sides: readonly number[], id: string | undefined, keyGroup: number): void {
    this.toRepeats[keyGroup] ??= { rows: [], onward: [] };
    const { rows, onward } = this.toRepeats[keyGroup];
    rows.push(row);
    onward.push([id ?? null, sides]);
  }

  /** The rows lie in `block`. */
  send(block: Block, branch: Branch, replies: Replies): void {
    const { stream, partition, fields } = this;
    const head = { stream: stream.name, partition, fields };
    const [repeats, sides, plainHead] = [repeatsId(stream), sidesId(stream), headBytes(head)];
    const give = (output: string, keyGroup: number, rows: readonly number[]): void => {
      let due = Infinity;
      for (const row of rows) due = Math.min(due, arrivalOf(block, row));
      replies.parcel(output, keyGroup, due, entryParcelBytes(plainHead, block, rows));
    };
    for (const [keyGroup, group] of this.toRepeats.entries()) {
      if (group === undefined) continue;
      const bytes = entryParcelBytes(headBytes({ ...head, onward: group.onward }), block, group.rows);
      replies.parcel(repeats, keyGroup, -Infinity, bytes);
    }
    for (const [keyGroup, rows] of this.toSides.entries()) if (rows !== undefined) give(sides, keyGroup, rows);
    if (this.toMerge.length > 0) give(mergeId(branch), 0, this.toMerge);
  }
}
