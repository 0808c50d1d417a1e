/**
 * Record batches (https://kafka.apache.org/documentation/#recordbatch). They stay packed until their turn, so what
 * waits in memory is no larger than what was fetched. It serves the `kafka` benchmark.
 */
import { crc32c } from '@platformatic/wasm-utils';
import type { Partition } from '../../engine/runtime/source.ts';
import type { Message } from '../message/message.ts';
import { CODECS } from './codecs.ts';
import { Wire } from './wire.ts';

export interface Batch {
  readonly bytes: Buffer;
  readonly first: number;
  /** The offset after its last, even if compaction has taken that record. */
  readonly end: number;
  /** False for a transaction's marker, and for the records of one that was aborted. */
  readonly isData: boolean;
}

export interface Aborted {
  readonly producer: number;
  readonly first: number;
}

/** Where the fields of a batch's header start. */
const AT = { length: 8, body: 12, magic: 16, crc: 17, attributes: 21, lastDelta: 23, producer: 43, count: 57 } as const;
const CODEC = 0b111;
const APPEND_TIME = 1 << 3;
const TRANSACTIONAL = 1 << 4;
const CONTROL = 1 << 5;
const CONTENT_TYPE = 'content-type';

/** The last batch of a fetch may be cut short, and is then left out. */
export function batchesIn(fetched: Buffer, aborted: readonly Aborted[]): Batch[] {
  const batches: Batch[] = [];
  const coming = aborted.toSorted((a, b) => b.first - a.first);
  const aborting = new Set<number>();
  for (let at = 0; at + AT.body <= fetched.length; ) {
    const length = AT.body + fetched.readUInt32BE(at + AT.length);
    if (at + length > fetched.length) break;
    const bytes = fetched.subarray(at, at + length);
    at += length;
    const first = new Wire(bytes).int64();
    if (bytes[AT.magic] !== 2) {
      batches.push({ bytes, first, end: first + 1, isData: true });
      continue;
    }
    const end = first + bytes.readInt32BE(AT.lastDelta) + 1;
    const attributes = bytes.readInt16BE(AT.attributes);
    const producer = new Wire(bytes, AT.producer).int64();
    while ((coming.at(-1)?.first ?? Infinity) < end) aborting.add((coming.pop() as Aborted).producer);
    // A producer has one transaction at a time, so its next marker ends the aborted one.
    if (attributes & CONTROL) aborting.delete(producer);
    const isAborted = (attributes & TRANSACTIONAL) !== 0 && aborting.has(producer);
    batches.push({ bytes, first, end, isData: (attributes & CONTROL) === 0 && !isAborted });
  }
  return batches;
}

/** Throws if the batch is damaged. A tombstone is left out, or is a message with no bytes. */
export function messagesOf(
  { bytes, first }: Pick<Batch, 'bytes' | 'first'>,
  topic: string,
  partition: Partition,
  withTombstones: boolean,
): Message[] {
  if (bytes[AT.magic] !== 2) throw new Error('it has a format from before Kafka 0.11');
  if (crc32c(bytes.subarray(AT.attributes)) !== bytes.readUInt32BE(AT.crc)) throw new Error('its checksum is wrong');
  const header = new Wire(bytes, AT.attributes);
  const [attributes, , firstTime, newestTime] = [header.int16(), header.int32(), header.int64(), header.int64()];
  const unpack = CODECS[attributes & CODEC];
  if (unpack === undefined) throw new Error('its compression is unknown');
  const wire = new Wire(unpack(bytes.subarray(AT.count + 4)));
  const messages: Message[] = [];
  for (let left = bytes.readInt32BE(AT.count); left > 0; left--) {
    // Its length, and attributes that are not in use.
    wire.signed();
    wire.skip(1);
    const created = firstTime + wire.signed();
    const offset = first + wire.signed();
    const keyLength = wire.signed();
    const key = keyLength < 0 ? undefined : wire.bytes.toString('utf8', wire.skip(keyLength), wire.at);
    const value = wire.take(wire.signed());
    let mediaType: string | undefined;
    for (let headers = wire.signed(); headers > 0; headers--) {
      const [name, text] = [wire.take(wire.signed()), wire.take(wire.signed())];
      if (name?.length === CONTENT_TYPE.length && String(name).toLowerCase() === CONTENT_TYPE)
        mediaType = text?.toString();
    }
    if (value === undefined && !withTombstones) continue;
    const timestamp = attributes & APPEND_TIME ? newestTime : created;
    messages.push({
      bytes: value ?? Buffer.alloc(0),
      mediaType,
      partition,
      offset,
      arrival: timestamp < 0 ? undefined : timestamp,
      fields: key === undefined ? { topic } : { topic, key },
    });
  }
  return messages;
}
