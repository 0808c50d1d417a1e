/**
 * One partition that is being read: the batches that have been fetched, and how far they have been given as entries.
 *
 * Invariant: every entry of a record before `position` has been given.
 */
import { messageOf } from '../../engine/errors.ts';
import type { Entry, Partition, SourceContext } from '../../engine/runtime/source.ts';
import type { MessageReader } from '../message/decoder.ts';
import type { Decoded } from '../message/message.ts';
import { type Batch, type KafkaRecord, recordsOf } from './batches.ts';
import type { Topic } from './cluster.ts';
import type { Fetched, Wanted } from './fetch.ts';

/** A broker answers several times a second. After this long, what it last said is no longer trusted. */
const STALE = 1500;
const RANKS_OF_TOPIC = 2 ** 20;

export function partitionId({ topic, index }: Wanted): string {
  return `kafka:${topic.id}/${index}`;
}

export class Lane implements Wanted {
  readonly partition: Partition;
  readonly index: number;
  topic: Topic;
  fetchAt: number;
  /** Of the batches that wait. */
  bytes = 0;
  /** Nothing from this offset on is read. */
  stopAt = Infinity;
  /** An earlier run has rejected what was to be rejected before this offset. */
  rejectsFrom = 0;
  /** The newest event time that it has given. */
  newest = -Infinity;
  /** Since when it has had no backlog. */
  quietSince: number | undefined = undefined;
  private end = Infinity;
  private heardAt = -Infinity;
  /** Each with the offset from which it was asked for. */
  private readonly batches: (Batch & { readonly from: number })[] = [];
  private records: readonly KafkaRecord[] = [];
  private nextRecord = 0;
  private entries: readonly Entry[] = [];
  private nextEntry = 0;
  /** The offset after the records that have been decoded or passed over. */
  private decodedTo: number;
  private batchEnd = 0;
  private isDecoding = false;

  constructor(
    wanted: Wanted,
    topicRank: number,
    label: string,
    start: number,
    private readonly context: Pick<SourceContext, 'reject'>,
  ) {
    this.topic = wanted.topic;
    this.index = wanted.index;
    this.partition = { id: partitionId(wanted), label, rank: topicRank * RANKS_OF_TOPIC + wanted.index };
    this.fetchAt = start;
    this.decodedTo = start;
  }

  get position(): number {
    return this.isDecoding || this.nextEntry < this.entries.length ? this.decodedTo - 1 : this.decodedTo;
  }

  get isAtHand(): boolean {
    if (this.isDecoding) return false;
    return this.nextEntry < this.entries.length || this.nextRecord < this.records.length || this.batches.length > 0;
  }

  get isFinished(): boolean {
    return this.fetchAt >= this.stopAt && !this.isAtHand && !this.isDecoding;
  }

  hasBacklog(now: number): boolean {
    return this.isAtHand || this.isDecoding || this.fetchAt < this.end || now - this.heardAt > STALE;
  }

  add({ batches, end }: Fetched, now: number): void {
    for (const batch of batches) {
      this.batches.push({ ...batch, from: this.fetchAt });
      this.bytes += batch.bytes.length;
      this.fetchAt = Math.max(this.fetchAt, batch.end);
      this.quietSince = undefined;
    }
    this.end = end;
    this.heardAt = now;
  }

  cutOff(): void {
    this.heardAt = -Infinity;
  }

  /** Undefined once nothing is at hand. A record that takes time to decode calls `wake` when it has been. */
  next(reader: MessageReader, wake: () => void): Entry | undefined {
    while (this.nextEntry === this.entries.length) {
      const record = this.isDecoding ? undefined : this.record();
      if (record === undefined) return undefined;
      const { offset, timestamp, key, value, mediaType } = record;
      if (value === undefined && !reader.includesRejects) continue;
      const topic = this.topic.name;
      const decoded = reader.decode({
        bytes: value ?? Buffer.alloc(0),
        mediaType,
        partition: this.partition,
        offset,
        arrival: timestamp < 0 ? undefined : timestamp,
        fields: key === undefined ? { topic } : { topic, key },
      });
      if (!(decoded instanceof Promise)) this.take(decoded);
      else {
        this.isDecoding = true;
        decoded.then((late) => this.take(late)).finally(wake);
      }
    }
    return this.entries[this.nextEntry++];
  }

  private take({ entries, rejects }: Decoded): void {
    this.isDecoding = false;
    this.entries = entries;
    this.nextEntry = 0;
    if (this.decodedTo > this.rejectsFrom) for (const reject of rejects) this.context.reject(reject);
  }

  private record(): KafkaRecord | undefined {
    for (;;) {
      while (this.nextRecord < this.records.length) {
        const record = this.records[this.nextRecord++];
        // A fetch starts with the whole batch in which its offset lies.
        if (record.offset < this.decodedTo || record.offset >= this.stopAt) continue;
        this.decodedTo = record.offset + 1;
        return record;
      }
      this.decodedTo = Math.max(this.decodedTo, Math.min(this.batchEnd, this.stopAt));
      const batch = this.batches.shift();
      if (batch === undefined) return undefined;
      this.bytes -= batch.bytes.length;
      this.decodedTo = Math.max(this.decodedTo, batch.from);
      this.batchEnd = batch.end;
      this.records = batch.isData ? this.unpack(batch) : [];
      this.nextRecord = 0;
    }
  }

  private unpack(batch: Batch): KafkaRecord[] {
    try {
      return recordsOf(batch);
    } catch (error) {
      const reason = `the batch up to offset ${batch.end - 1}, here in Base64, cannot be read: ${messageOf(error)}`;
      const place = { file: this.partition.label, line: batch.first };
      if (batch.end > this.rejectsFrom) this.context.reject({ place, reason, text: batch.bytes.toString('base64') });
      return [];
    }
  }
}
