/**
 * One partition that is being read: the batches that have been fetched, and how far they have been given as entries.
 *
 * Invariant: every entry of a record before `position` has been given.
 */
import { messageOf } from '../../engine/errors.ts';
import type { Entry, Partition, SourceContext } from '../../engine/runtime/source.ts';
import type { MessageReader } from '../message/decoder.ts';
import type { Decoded, Message, Messages } from '../message/message.ts';
import { type Batch, messagesOf } from './batches.ts';
import type { Topic } from './cluster.ts';
import type { Fetched, Wanted } from './fetch.ts';
import { type Parsing, ParsingAhead, type WaitingBatch } from './parsing-ahead.ts';

/** A broker answers several times a second. After this long, what it last said is no longer trusted. */
const STALE = 1500;
const NO_MESSAGES: Messages = { length: 0, offsetAt: () => 0, decode: () => ({ entries: [], rejects: [] }) };

export class Lane implements Wanted {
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
  private readonly batches: WaitingBatch[] = [];
  private readonly ahead: ParsingAhead | undefined;
  private messages = NO_MESSAGES;
  private nextMessage = 0;
  private entries: readonly Entry[] = [];
  private nextEntry = 0;
  /** The offset after the records that have been decoded or passed over. */
  private decodedTo: number;
  private batchEnd = 0;
  private isDecoding = false;

  constructor(
    wanted: Wanted,
    readonly partition: Partition,
    start: number,
    private readonly context: Pick<SourceContext, 'reject'>,
    parsing?: Parsing,
  ) {
    this.topic = wanted.topic;
    this.index = wanted.index;
    this.fetchAt = start;
    this.decodedTo = start;
    this.ahead = parsing && new ParsingAhead(parsing, wanted.topic.name, this.partition);
  }

  get position(): number {
    return this.isDecoding || this.nextEntry < this.entries.length ? this.decodedTo - 1 : this.decodedTo;
  }

  get isAtHand(): boolean {
    if (this.isDecoding) return false;
    return this.nextEntry < this.entries.length || this.nextMessage < this.messages.length || this.hasBatch;
  }

  get isFinished(): boolean {
    return this.fetchAt >= this.stopAt && !this.holdsAny;
  }

  hasBacklog(now: number): boolean {
    return this.holdsAny || this.fetchAt < this.end || now - this.heardAt > STALE;
  }

  add({ batches, end }: Fetched, now: number): void {
    const before = this.batches.length;
    for (const batch of batches) {
      this.batches.push({ ...batch, from: this.fetchAt, sent: undefined });
      this.bytes += batch.bytes.length;
      this.fetchAt = Math.max(this.fetchAt, batch.end);
      this.quietSince = undefined;
    }
    this.ahead?.add(this.batches.slice(before));
    this.end = end;
    this.heardAt = now;
  }

  cutOff(): void {
    this.heardAt = -Infinity;
  }

  /** Undefined once nothing is at hand. A record that takes time to decode calls `wake` when it has been. */
  next(reader: MessageReader, wake: () => void): Entry | undefined {
    while (this.nextEntry === this.entries.length) {
      if (this.isDecoding || !this.advance(reader)) return undefined;
      const decoded = this.messages.decode(this.nextMessage++);
      if (!(decoded instanceof Promise)) this.take(decoded);
      else {
        this.isDecoding = true;
        decoded.then((late) => this.take(late)).finally(wake);
      }
    }
    return this.entries[this.nextEntry++];
  }

  private get holdsAny(): boolean {
    return this.isAtHand || this.isDecoding || this.batches.length > 0;
  }

  private get hasBatch(): boolean {
    return this.batches.length > 0 && this.batches[0].sent?.isBack !== false;
  }

  private take({ entries, rejects }: Decoded): void {
    this.isDecoding = false;
    this.entries = entries;
    this.nextEntry = 0;
    if (this.decodedTo > this.rejectsFrom) for (const reject of rejects) this.context.reject(reject);
  }

  /** Moves to the next message that is to be decoded, if one is at hand. */
  private advance(reader: MessageReader): boolean {
    for (;;) {
      for (; this.nextMessage < this.messages.length; this.nextMessage++) {
        const offset = this.messages.offsetAt(this.nextMessage);
        // A fetch starts with the whole batch in which its offset lies.
        if (offset < this.decodedTo || offset >= this.stopAt) continue;
        this.decodedTo = offset + 1;
        return true;
      }
      this.decodedTo = Math.max(this.decodedTo, Math.min(this.batchEnd, this.stopAt));
      if (!this.hasBatch) return false;
      const [batch] = this.batches;
      const { sent } = batch;
      const taken = sent?.parsed === undefined ? [this.batches.shift() as Batch] : this.batches.splice(0, sent.count);
      for (const { bytes } of taken) this.bytes -= bytes.length;
      this.decodedTo = Math.max(this.decodedTo, batch.from);
      this.batchEnd = taken[taken.length - 1].end;
      this.messages = sent?.parsed ?? reader.lazily(batch.isData ? this.unpack(batch, reader.includesRejects) : []);
      this.nextMessage = 0;
      if (sent !== undefined) this.ahead?.taken();
    }
  }

  private unpack(batch: Batch, withTombstones: boolean): Message[] {
    try {
      return messagesOf(batch, this.topic.name, this.partition, withTombstones);
    } catch (error) {
      const reason = `the batch up to offset ${batch.end - 1}, here in Base64, cannot be read: ${messageOf(error)}`;
      const place = { file: this.partition.label, line: batch.first };
      if (batch.end > this.rejectsFrom) this.context.reject({ place, reason, text: batch.bytes.toString('base64') });
      return [];
    }
  }
}
