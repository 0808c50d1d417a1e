/** Messages on their way to a worker that parses them, and what comes back. */
import type { Field } from '../../../engine/mapping/record.ts';
import type { Partition } from '../../../engine/runtime/source.ts';
import type { Message } from '../../message/message.ts';
import type { StreamSettings } from '../../settings/stream.ts';

/** Successive messages of one partition, in columns, which cross to a thread several times faster than objects do. */
export interface PackedMessages {
  /** Theirs, one after another. */
  readonly bytes: Uint8Array;
  readonly lengths: readonly number[];
  readonly offsets: Float64Array;
  /** NaN for none. */
  readonly arrivals: Float64Array;
  /** As JSON: the media type and the fields of each. */
  readonly particulars: string;
}

/** Kafka's batches, as they were fetched. */
export interface PackedBatches {
  readonly bytes: Uint8Array;
  readonly lengths: readonly number[];
  readonly firsts: readonly number[];
  readonly topic: string;
}

export type Parcel = PackedMessages | PackedBatches;

export type Reference = readonly [reference: string, formulation: Field['formulation']];

export interface ParseRequest {
  readonly settings: StreamSettings;
  /** The fields that a header must have, and those whose values are wanted. */
  readonly required: readonly Reference[];
  readonly wanted: readonly Reference[];
  readonly parcel: Parcel;
}

/**
 * One field's values. Both threads keep a list of those that it has had, so one that repeats travels and is converted
 * once. A list ends when its field is not wanted.
 */
export interface Column {
  /** For each entry a place in the list, `ABSENT` or `LEFT`. */
  readonly codes: Int32Array;
  /** What the list gains, and from which place. From 0, it is a new one. */
  readonly from: number;
  readonly texts: readonly string[];
  readonly forms: readonly number[];
}

export interface ParseReply {
  /** For each message its offset, and how many entries it has or `LEFT`. */
  readonly offsets: Float64Array;
  readonly counts: Int32Array;
  /** For each entry. */
  readonly times: Float64Array;
  readonly flat: Uint8Array;
  readonly ids: readonly (string | undefined)[];
  /** One for each field that was wanted. */
  readonly columns: readonly Column[];
  /** The names of the fields that came beside the messages. */
  readonly extras: readonly string[];
}

export const ABSENT = -1;
/** The main thread has to read this itself. */
export const LEFT = -2;

export function keyOf([reference, formulation]: Reference): string {
  return `${formulation} ${reference}`;
}

export function packMessages(messages: readonly Message[]): PackedMessages {
  const [offsets, arrivals] = [new Float64Array(messages.length), new Float64Array(messages.length)];
  for (let i = 0; i < messages.length; i++) {
    offsets[i] = messages[i].offset;
    arrivals[i] = messages[i].arrival ?? Number.NaN;
  }
  const particulars = JSON.stringify(messages.map(({ mediaType, fields }) => [mediaType, fields]));
  return { ...joined(messages), offsets, arrivals, particulars };
}

export function unpackMessages(parcel: PackedMessages, partition: Partition): Message[] {
  const particulars: [string | null, Message['fields'] | null][] = JSON.parse(parcel.particulars);
  return partsOf(parcel).map((bytes, i) => ({
    bytes,
    mediaType: particulars[i][0] ?? undefined,
    partition,
    offset: parcel.offsets[i],
    arrival: Number.isNaN(parcel.arrivals[i]) ? undefined : parcel.arrivals[i],
    fields: particulars[i][1] ?? undefined,
  }));
}

/** A copy, since a view would take all of its buffer to the thread. */
export function joined(parts: readonly { readonly bytes: Buffer }[]): Pick<Parcel, 'bytes' | 'lengths'> {
  return { bytes: Buffer.concat(parts.map(({ bytes }) => bytes)), lengths: parts.map(({ bytes }) => bytes.length) };
}

export function partsOf({ bytes: { buffer, byteOffset }, lengths }: Parcel): Buffer[] {
  let end = byteOffset;
  return lengths.map((length) => {
    end += length;
    return Buffer.from(buffer, end - length, length);
  });
}
