/**
 * The records that a fused scan has seen at each timestamp, so that it notices two with the same subject.
 *
 * A file needs only the current timestamp. A live stream keeps those that a late record could still join, up to a
 * limit, since for a landmark window that is all of them.
 */
import type { Cell } from '../mapping/record.ts';
import type { Row } from '../terms/row.ts';
import { RowMap } from '../terms/row-map.ts';
import type { Saved } from '../terms/saved.ts';
import { Term } from '../terms/term.ts';
import type { LocalGraph } from './local-graph.ts';
import type { State, StateEntry } from './operator.ts';

export interface Moment {
  records: (readonly Cell[])[];
  /** Made at the first sign of a shared subject. From then on every record of the moment goes through it. */
  graph: LocalGraph | undefined;
}

type SavedCell = number | Cell;

/** About 45 MB. */
export const MOST_RECORDS = 100_000;

/** Sides share that limit, with room for one to get twice its share. */
export function mostRecordsOn(sides: number): number {
  return Math.min(MOST_RECORDS, Math.ceil((2 * MOST_RECORDS) / sides));
}

export function addRecord(moment: Moment, cells: readonly Cell[]): void {
  // Most moments of a fast stream have one record, and a push to an empty array would reserve seventeen places.
  if (moment.records.length === 0) moment.records = [cells];
  else moment.records.push(cells);
}

export class Moments implements State {
  private time = -Infinity;
  private current: Moment = { records: [], graph: undefined };
  private readonly earlier = new Map<number, Moment>();
  private earlierRecords = 0;
  /** Records up to this time have been dropped to keep within the limit. */
  private droppedUntil = -Infinity;
  /** The hashes of the current moment's subjects, by open addressing. A slot is in use if it has its stamp. */
  private hashes = new Int32Array(64);
  private stamps = new Float64Array(64);
  private stamp = 1;
  private used = 0;
  /** False after a restore, until the next timestamp. */
  private hashed = true;

  constructor(
    private readonly live: boolean,
    private readonly most: number,
    /** Called for a record that may repeat one which has been dropped. */
    private readonly onUnsure: () => void,
  ) {}

  at(time: number): Moment {
    if (time === this.time) return this.current;
    const moment = (time < this.time ? this.earlier.get(time) : undefined) ?? { records: [], graph: undefined };
    if (time < this.time) {
      if (time <= this.droppedUntil) this.onUnsure();
      this.earlier.set(time, moment);
      // The caller adds one record.
      this.earlierRecords++;
      this.limit();
    } else {
      if (this.live && this.current.records.length > 0) {
        this.earlier.set(this.time, this.current);
        this.earlierRecords += this.current.records.length;
        this.limit();
      }
      this.time = time;
      this.current = moment;
      this.stamp++;
      this.used = 0;
      this.hashed = true;
    }
    return moment;
  }

  /** Notes a subject's hash. True if no earlier record of the moment can have had that subject. */
  isNew(moment: Moment, hash: number): boolean {
    if (moment !== this.current || !this.hashed) return moment.records.length === 0;
    if (2 * ++this.used > this.hashes.length) this.grow();
    return this.insert(hash);
  }

  /** Moments lie nearly in the order of time. One that a late record has added goes a little later. */
  forget(before: number): void {
    for (const [time, { records }] of this.earlier) {
      if (time >= before) return;
      this.earlier.delete(time);
      this.earlierRecords -= records.length;
    }
  }

  *save(): Iterable<StateEntry> {
    const moments = [...this.earlier, [this.time, this.current] as const].filter(
      ([, { records }]) => records.length > 0,
    );
    if (moments.length === 0) return;
    // Values repeat from record to record, so each is written once, and a cell is its place in that list.
    const terms: Term[] = [];
    const places = new RowMap<number>();
    const coded = (cell: Cell): SavedCell =>
      cell instanceof Term ? places.ensure([cell], () => terms.push(cell) - 1).value : cell;
    const saved = moments.map(([time, { records }]) => [time, records.map((cells) => cells.map(coded))]);
    yield [[], [this.droppedUntil, saved, terms]];
  }

  load(_key: Row, saved: Saved): void {
    const [droppedUntil, moments, terms] = saved as [number, [number, SavedCell[][]][], Term[]];
    const decoded = (cell: SavedCell): Cell => (typeof cell === 'number' ? terms[cell] : cell);
    for (const [time, records] of moments) for (const cells of records) addRecord(this.at(time), cells.map(decoded));
    this.droppedUntil = droppedUntil;
    this.hashed = false;
  }

  clear(): void {
    this.forget(Infinity);
    this.time = -Infinity;
    this.current = { records: [], graph: undefined };
  }

  private limit(): void {
    if (this.earlierRecords <= this.most * 1.1) return;
    for (const [time, { records }] of this.earlier) {
      if (this.earlierRecords <= this.most) return;
      this.earlier.delete(time);
      this.earlierRecords -= records.length;
      this.droppedUntil = Math.max(this.droppedUntil, time);
    }
  }

  private insert(hash: number): boolean {
    const { hashes, stamps, stamp } = this;
    const mask = hashes.length - 1;
    let slot = hash & mask;
    for (; stamps[slot] === stamp; slot = (slot + 1) & mask) if (hashes[slot] === hash) return false;
    stamps[slot] = stamp;
    hashes[slot] = hash;
    return true;
  }

  private grow(): void {
    const { hashes, stamps } = this;
    this.hashes = new Int32Array(2 * hashes.length);
    this.stamps = new Float64Array(2 * hashes.length);
    for (let slot = 0; slot < hashes.length; slot++) if (stamps[slot] === this.stamp) this.insert(hashes[slot]);
  }
}
