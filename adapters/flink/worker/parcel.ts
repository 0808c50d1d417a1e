/**
 * What tasks send each other. A message is parsed once, by its reader: a parcel holds the values that queries can read.
 *
 * Parcels wait in Flink's state and so lie in savepoints. A change of any form needs a new first byte.
 */
import { QuadrillError } from '../../../engine/errors.ts';
import type { StreamReject } from '../../../engine/runtime/options.ts';
import type { Partition } from '../../../engine/runtime/source.ts';
import type { Summary } from '../../../engine/runtime/split/summary.ts';
import { decodeSummary, encodeSummary } from '../../../engine/runtime/split/summary-bytes.ts';
import { allocate, type Block, copyWords, SLACK, withRoom } from '../../formats/bytes.ts';
import { sizeOf } from './rows.ts';
import type { Code } from './term-codes.ts';

/** What few entries have. */
export interface Rare {
  /** Where that is not its arrival. */
  time?: number;
  /** Of one that may be late: how it was written. */
  text?: string;
  /** Of RDF, and of a record whose fields do not tell them. */
  triples?: Code[];
  name?: Code[];
  labelled?: boolean;
  nested?: boolean;
}

/** A row's id if it has one, and the sides that need the row. */
export type Onward = [id: string | null, sides: readonly number[]];

/** What the rows of a parcel share. */
export interface Head {
  readonly stream: string;
  readonly partition: Partition;
  /** The names of a row's cells. RDF has none. */
  readonly fields: readonly string[];
  /** For each row, on the way to the task that drops repeats. */
  readonly onward?: readonly Onward[];
}

/** Entries of one partition, for one key group. */
export interface EntryParcel {
  /** A `Head` as JSON. Most parcels have one that has been seen before. */
  readonly head: string;
  readonly block: Block;
  /** Where each starts in the block. */
  readonly rows: readonly number[];
}

/** What one side made of one window. */
export interface SummaryParcel {
  readonly time: number;
  readonly side: number;
  /** The query's. A summary may wait in a savepoint, after which its name stands for another query. */
  readonly fingerprint: string;
  readonly summary: Summary;
}

/** A side has found an entry late. The rest gives the verdict that entry's place in the merge's order. */
export interface VerdictParcel {
  readonly late: StreamReject;
  readonly side: number;
  readonly arrival: number;
  readonly partition: Partition;
  readonly offset: number;
}

export type Parcel = EntryParcel | SummaryParcel | VerdictParcel;

const ENTRIES = 'E';
const VERDICT = 'L';
const SUMMARY = 'S';
const ENTRIES_HEAD = 5;
/** The form, the time, the side and the length of the fingerprint. */
const SUMMARY_HEAD = 14;

export function headBytes(head: Head): Buffer {
  const bytes = Buffer.from(`${ENTRIES}size${JSON.stringify(head)}`);
  bytes.writeInt32BE(bytes.length, 1);
  return bytes;
}

const draft = allocate(1 << 16);

/** The head, the rows, and the slack that reading by words needs. The next call overwrites it. */
export function entryParcelBytes(head: Buffer, from: Block, rows: readonly number[]): Buffer {
  let end = head.length;
  for (const row of rows) end += sizeOf(from, row);
  const { bytes, view } = withRoom(draft, 0, end);
  bytes.set(head);
  let at = head.length;
  for (const row of rows) {
    const size = sizeOf(from, row);
    copyWords(from.view, row, view, at, size);
    at += size;
  }
  for (; at < end + SLACK; at++) bytes[at] = 0;
  return bytes.subarray(0, at);
}

function readEntries(bytes: Buffer): EntryParcel {
  const block = { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
  const first = block.view.getInt32(1);
  const rows: number[] = [];
  for (let row = first; row < bytes.length - SLACK; row += sizeOf(block, row)) rows.push(row);
  return { head: bytes.toString('utf8', ENTRIES_HEAD, first), block, rows };
}

export function verdictParcelText(parcel: VerdictParcel): string {
  return VERDICT + JSON.stringify(parcel);
}

export function summaryParcelBytes({ time, side, fingerprint, summary }: SummaryParcel): Buffer {
  const head = Buffer.alloc(SUMMARY_HEAD, SUMMARY);
  head.writeUInt8(fingerprint.length, head.writeInt32BE(side, head.writeDoubleBE(time, 1)));
  return Buffer.concat([head, Buffer.from(fingerprint, 'latin1'), encodeSummary(summary)]);
}

export function readParcel(bytes: Buffer): Parcel {
  const form = String.fromCharCode(bytes[0]);
  if (form === ENTRIES) return readEntries(bytes);
  if (form === VERDICT) return JSON.parse(bytes.toString('utf8', 1));
  if (form !== SUMMARY) throw new QuadrillError("Flink's state was written by a later version of Quadrill");
  const start = SUMMARY_HEAD + bytes[SUMMARY_HEAD - 1];
  const fingerprint = bytes.toString('latin1', SUMMARY_HEAD, start);
  const summary = decodeSummary(bytes.subarray(start), Infinity);
  return { time: bytes.readDoubleBE(1), side: bytes.readInt32BE(9), fingerprint, summary };
}
