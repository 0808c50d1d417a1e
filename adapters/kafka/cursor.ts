/**
 * A Kafka source as the engine sees it.
 *
 * Invariant: no entry is given until the engine has seen which partitions to wait for, since one partition alone
 * could take the watermark past the others' entries.
 */
import { DEFAULT_IDLE } from '../../engine/runtime/loop/input.ts';
import type { Cursor, Entry, Partition, SourceContext } from '../../engine/runtime/source.ts';
import type { MessageReader } from '../message/decoder.ts';
import type { Parser } from '../workers/parsing/parser.ts';
import { Bell } from './bell.ts';
import { type Bookmark, Consumer, type Listener } from './consumer.ts';
import type { Lane } from './lane.ts';
import { Merge } from './merge.ts';
import { LATEST, type SourceSettings } from './settings.ts';

/** How often, in milliseconds, a wait looks whether a partition has fallen idle. */
const REVIEW = 100;
const FIRST_WAIT = 5000;

export class KafkaCursor implements Cursor {
  /** Only with checkpoints. Without, the engine hands on what waits when it stops, as the group has been told. */
  readonly position: Cursor['position'];
  private readonly consumer: Consumer;
  private readonly merge: Merge;
  private readonly news = new Bell();
  private readonly resumed: Bookmark[];
  private byId = new Map<string, Lane>();
  /** The offsets in the last `position`. Undefined once the input has ended. */
  private positioned: Map<Lane, number> | undefined = new Map();
  private isAnnounced = false;
  private failure: { readonly thrown: unknown } | undefined = undefined;
  private closing: Promise<void> | undefined = undefined;

  constructor(
    private readonly settings: SourceSettings,
    instance: string | undefined,
    private readonly reader: MessageReader,
    private readonly parser: Parser | undefined,
    context: SourceContext,
  ) {
    const { idle = DEFAULT_IDLE, lateness = 0 } = settings.stream;
    this.merge = new Merge({ idle, lateness });
    this.resumed = Array.isArray(context.resume) ? (context.resume as Bookmark[]) : [];
    this.position = instance === undefined ? undefined : (needed) => this.bookmarks(needed);
    const listener: Listener = {
      assigned: (lanes) => {
        this.byId = new Map(lanes.map((lane) => [lane.partition.id, lane]));
        this.merge.assign(lanes);
        this.isAnnounced = false;
        this.news.ring();
      },
      fetched: this.news.ring,
    };
    parser?.prepare({ bytes: new Uint8Array(), lengths: [], firsts: [], topic: '' });
    const parsing = parser && { parser, wake: this.news.ring };
    this.consumer = new Consumer(settings, instance, this.resumed, context, listener, parsing);
    this.consumer.run().catch((thrown) => {
      this.failure = { thrown };
      this.news.ring();
    });
  }

  /** Waits a while for the first offsets, where a run after a crash could not find the same ones again. */
  async begin(signal: AbortSignal): Promise<void> {
    const { start, group, stopsAtEnd } = this.settings;
    const mayMove = start === LATEST || (stopsAtEnd && group !== undefined);
    if (!mayMove || this.position === undefined || this.resumed.length > 0) return;
    const deadline = performance.now() + FIRST_WAIT;
    while (this.consumer.lanes === undefined && !this.failure && !signal.aborted && performance.now() < deadline) {
      await this.news.wait(REVIEW);
    }
  }

  get partitions(): readonly Partition[] | undefined {
    this.isAnnounced = true;
    return this.merge.partitions;
  }

  next(): Entry | undefined {
    const { merge } = this;
    while (this.isAnnounced && this.closing === undefined) {
      const lane = merge.choose();
      if (lane === undefined) break;
      const { bytes } = lane;
      const entry = lane.next(this.reader, this.news.ring);
      if (lane.bytes < bytes) this.consumer.room.ring();
      if (entry === undefined) continue;
      merge.gave(lane, entry);
      return entry;
    }
    return undefined;
  }

  async fill(): Promise<boolean> {
    const { merge, consumer } = this;
    while (this.closing === undefined) {
      if (this.failure !== undefined) throw this.failure.thrown;
      if (this.settings.stopsAtEnd && consumer.lanes?.every((lane) => lane.isFinished)) {
        // A job that completes leaves no checkpoint, so the group must know. After a crash the checkpoint outranks it.
        consumer.commit(new Map(consumer.lanes.map((lane) => [lane, lane.position])));
        this.positioned = undefined;
        break;
      }
      const before = merge.partitions;
      merge.review(performance.now());
      if (merge.partitions !== before) this.isAnnounced = false;
      if (merge.choose() !== undefined) return true;
      await this.news.wait(REVIEW);
    }
    return false;
  }

  hasBacklog(partitionId: string): boolean {
    return this.byId.get(partitionId)?.hasBacklog(performance.now()) ?? true;
  }

  commit(): void {
    if (this.positioned !== undefined) this.consumer.commit(this.positioned);
  }

  close(): Promise<void> {
    this.closing ??= this.consumer.stop().finally(() => this.parser?.close());
    this.news.ring();
    return this.closing;
  }

  private bookmarks(needed: ReadonlyMap<string, number>): Bookmark[] {
    this.positioned &&= new Map();
    const bookmarks = this.consumer.lanes?.map((lane): Bookmark => {
      const { partition, position, rejectsFrom, newest } = lane;
      const from = Math.min(position, Math.floor(needed.get(partition.id) ?? Infinity));
      this.positioned?.set(lane, from);
      return [partition.id, from, Math.max(position, rejectsFrom), from === position ? newest : undefined];
    });
    return bookmarks ?? this.resumed;
  }
}
