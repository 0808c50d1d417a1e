/**
 * What tasks send each other. A message is parsed once, by its reader: a parcel holds the values that queries can read.
 *
 * Parcels wait in Flink's state and so lie in savepoints. A change of any form needs a new first byte.
 */
import { QuadrillError } from '../../../engine/errors.ts';
import type { Field } from '../../../engine/mapping/record.ts';
import type { StreamReject } from '../../../engine/runtime/options.ts';
import type { Partition } from '../../../engine/runtime/source.ts';
import type { Summary } from '../../../engine/runtime/summary.ts';
import { decodeSummary, encodeSummary } from '../../../engine/runtime/summary-bytes.ts';
import type { PlacedStream } from '../layout.ts';
import type { Code } from './term-codes.ts';

/** One entry. `values` has two codes for each of the parcel's fields, and is empty for RDF. */
export type ParcelRow = [arrival: number, offset: number, rare: Rare | 0, ...values: Code[]];
export const FIRST_VALUE = 3;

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

/** Entries of one partition, for one key group. */
export interface EntryParcel {
  readonly stream: string;
  readonly partition: Partition;
  readonly fields: readonly string[];
  readonly rows: ParcelRow[];
  /** On the way to the task that drops repeats: each row's id if it has one, and the sides that need the row. */
  readonly onward?: [id: string | null, sides: readonly number[]][];
}

/** What one side made of one window. */
export interface SummaryParcel {
  readonly time: number;
  readonly side: number;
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
const SUMMARY_HEAD = 13;

export function entryParcelText(parcel: EntryParcel): string {
  return ENTRIES + JSON.stringify(parcel);
}

export function verdictParcelText(parcel: VerdictParcel): string {
  return VERDICT + JSON.stringify(parcel);
}

export function summaryParcelBytes({ time, side, summary }: SummaryParcel): Buffer {
  const head = Buffer.alloc(SUMMARY_HEAD, SUMMARY);
  head.writeInt32BE(side, head.writeDoubleBE(time, 1));
  return Buffer.concat([head, encodeSummary(summary)]);
}

export function readParcel(bytes: Buffer): Parcel {
  const form = bytes.toString('latin1', 0, 1);
  if (form === ENTRIES || form === VERDICT) return JSON.parse(bytes.toString('utf8', 1));
  if (form !== SUMMARY) throw new QuadrillError("Flink's state was written by a later version of Quadrill");
  const summary = decodeSummary(bytes.subarray(SUMMARY_HEAD), Infinity);
  return { time: bytes.readDoubleBE(1), side: bytes.readInt32BE(9), summary };
}

/** The fields that a stream's parcels hold, by the names that they have there. A mapping may read one in several ways. */
export function fieldsByName({ planned }: PlacedStream): Map<string, Field> {
  const fields = new Map<string, Field>();
  for (const field of planned.lifting.readable) {
    let name = field.reference;
    for (let count = 2; fields.has(name); count++) name = `${field.reference}\0${count}`;
    fields.set(name, field);
  }
  return fields;
}
