/**
 * Puts a live source's entries in order. Each partition's watermark is its newest time less the lateness, and the
 * stream's is the least of them. An entry waits until that reaches it.
 *
 * An entry behind its own partition's watermark takes its place at that watermark, so what it is late for does not
 * depend on how partitions interleave.
 *
 * A snapshot holds where the waiting entries lie, not what they hold: the source gives them again after a restore.
 */
import type { Saved } from '../../terms/saved.ts';
import { Heap } from '../../time/heap.ts';
import type { Cursor, Entry, Partition } from '../source.ts';
import type { Stream } from '../stream/stream.ts';

/** The clock moved a partition's watermark there, after the entry at that offset. */
type Advance = [after: number, watermark: number];

interface PartitionClock {
  readonly id: string;
  readonly rank: number;
  watermark: number;
  /** That of its last entry. */
  offset: number;
  /** Since when it has been silent, by the wall clock, and its watermark then. Undefined while it has a backlog. */
  silentSince: number | undefined;
  watermarkThen: number;
  /** Those that are neither noted nor in a snapshot. */
  advances: Advance[];
  /** After a restore: the entries up to this offset were taken before, and these are the ones that were waiting. */
  takenUpTo: number;
  absent: Waiting[];
  /** After a restore: the advances that the earlier run went on to make. */
  toRepeat: Advance[];
}

interface Waiting {
  /** Undefined from a restore until the source gives it again; null if it never will. */
  entry: Entry | undefined | null;
  readonly partition: PartitionClock;
  readonly offset: number;
  readonly arrival: number;
  readonly order: number;
}

type SavedPartition = [id: string, rank: number, watermark: number, offset: number, waiting: number[][], Advance[]];

export interface SequencerSetup {
  readonly lateness: number;
  readonly idle: number;
  /** Called before an entry is judged late by an advance of the clock that has not been noted. Without it, none is. */
  readonly noteAdvances: (() => void) | undefined;
  readonly warn: (message: string) => void;
}

const NO_OFFSET = -Infinity;
const MOST_RESTING = 10_000;

export class Sequencer {
  /** Whether the clock has moved a watermark since `advances` was last called. */
  hasAdvanced = false;
  private readonly partitions = new Map<string, PartitionClock>();
  private readonly waiting = new Heap<Waiting>(
    (a, b) => a.arrival - b.arrival || a.partition.rank - b.partition.rank || a.order - b.order,
  );
  /** Partitions that the watermark does not wait for, and whose entries may be given again. The oldest comes first. */
  private readonly resting = new Map<string, SavedPartition>();
  /** Those of them that came to rest in this run. What they give now is new. */
  private readonly retired = new Set<string>();
  private count = 0;
  private hasEnded = false;
  private expected: readonly Partition[] | undefined = undefined;

  constructor(
    private readonly stream: Stream,
    private readonly setup: SequencerSetup,
  ) {}

  accept(entry: Entry): void {
    const { lateness } = this.setup;
    const partition = this.partitions.get(entry.partition.id) ?? this.join(entry.partition);
    partition.silentSince = undefined;
    if (partition.takenUpTo !== NO_OFFSET && this.takeAgain(partition, entry)) return;
    if (this.hasAdvanced && entry.time < partition.watermark) this.setup.noteAdvances?.();
    const { offset } = entry;
    const arrival = Math.max(entry.time, partition.watermark);
    partition.offset = offset;
    partition.watermark = Math.max(partition.watermark, entry.time - lateness);
    partition.watermarkThen = partition.watermark;
    if (
      lateness === 0 &&
      this.stream.limit === undefined &&
      this.partitions.size === 1 &&
      this.waiting.first === undefined &&
      partition.toRepeat.length === 0
    ) {
      this.stream.push(entry, arrival);
      return;
    }
    this.waiting.push({ entry: entry.keep(), partition, offset, arrival, order: this.count++ });
    this.repeatAdvances(partition);
    this.release();
  }

  /** The watermark waits for these partitions even before their first entry, and for no others. */
  expect(partitions: readonly Partition[] | undefined): void {
    if (partitions === this.expected || partitions === undefined) return;
    this.expected = partitions;
    const ids = new Set(partitions.map(({ id }) => id));
    for (const partition of this.partitions.values()) {
      if (ids.has(partition.id)) continue;
      this.giveUp(partition, Infinity);
      this.partitions.delete(partition.id);
    }
    for (const partition of partitions) if (!this.partitions.has(partition.id)) this.add(partition);
    if (this.partitions.size > 0) this.release();
  }

  /** The source has given all that it had at hand. */
  listen(now: number): void {
    for (const partition of this.partitions.values()) partition.silentSince ??= now;
  }

  /** The source could not be heard for that long, so it does not count as silence. */
  excuse(milliseconds: number, now: number): void {
    for (const partition of this.partitions.values()) {
      if (partition.silentSince !== undefined)
        partition.silentSince = Math.min(now, partition.silentSince + milliseconds);
    }
  }

  /** Called while the source has nothing at hand. */
  tick(now: number, cursor: Pick<Cursor, 'hasBacklog'>): void {
    for (const partition of this.partitions.values()) {
      if (cursor.hasBacklog?.(partition.id) === true) {
        partition.silentSince = now;
        partition.watermarkThen = partition.watermark;
      }
      const overdue = Math.floor(now - (partition.silentSince ?? now) - this.setup.idle);
      if (overdue <= 0) continue;
      // One that has never given an entry has no time to go on from.
      if (partition.offset === NO_OFFSET) this.partitions.delete(partition.id);
      else this.advance(partition, partition.watermarkThen + overdue);
    }
    if (this.partitions.size > 0) this.release();
  }

  /** The last partition stays, so that its silence still closes windows. One that gives more starts anew. */
  retire({ id }: Partition): void {
    const partition = this.partitions.get(id);
    if (partition === undefined || this.partitions.size === 1) return;
    this.giveUp(partition, Infinity);
    this.partitions.delete(id);
    this.retired.add(id);
    this.rest([id, partition.rank, partition.watermark, partition.offset, [], []]);
    this.release();
  }

  /** The stream's limit has moved. */
  resume(): void {
    if (this.partitions.size > 0 || this.hasEnded) this.release();
  }

  /** The source has ended. */
  end(): void {
    this.hasEnded = true;
    for (const partition of this.partitions.values()) {
      this.giveUp(partition, Infinity);
      partition.watermark = Infinity;
    }
    this.release();
  }

  /** Hands on the entries that wait, for a source that is being stopped and could not give them again. */
  empty(): void {
    this.pushUpTo(Infinity, Infinity);
    for (const partition of this.partitions.values()) {
      partition.watermark = Math.max(partition.watermark, this.stream.watermark);
    }
  }

  /** For each partition in which entries wait, the offset of the first. */
  needed(): Map<string, number> {
    const needed = new Map<string, number>();
    for (const { partition, offset } of this.waiting) {
      needed.set(partition.id, Math.min(offset, needed.get(partition.id) ?? Infinity));
    }
    return needed;
  }

  /** The clock's advances since the last call or snapshot, which a run that goes on from that snapshot must repeat. */
  advances(): Saved {
    this.hasAdvanced = false;
    return Array.from(this.partitions.values(), ({ id, rank, advances }) => [id, rank, advances.splice(0)]);
  }

  save(): Saved {
    this.hasAdvanced = false;
    const waiting = new Map<PartitionClock, number[][]>();
    for (const partition of this.partitions.values()) waiting.set(partition, []);
    for (const { partition, entry, offset, arrival, order } of this.waiting) {
      if (!waiting.has(partition)) waiting.set(partition, []);
      if (entry !== null) waiting.get(partition)?.push([offset, arrival, order]);
    }
    const partitions = Array.from(waiting, ([partition, entries]): SavedPartition => {
      const { id, rank, watermark, offset, toRepeat } = partition;
      partition.advances = [];
      return [id, rank, watermark, offset, entries, toRepeat];
    });
    const resting = [...this.resting.values()].filter(([id]) => !partitions.some(([active]) => active === id));
    return [this.count, [...resting, ...partitions]];
  }

  /** The source gives again, at the same offsets, at least the entries that were `needed`. */
  load(saved: Saved, notes: readonly Saved[]): void {
    const [count, partitions] = (saved ?? [0, []]) as [number, SavedPartition[]];
    this.count = count;
    for (const partition of partitions) this.revive(partition);
    for (const [id, rank, advances] of notes.filter(Array.isArray).flat() as [string, number, Advance[]][]) {
      (this.partitions.get(id) ?? this.add({ id, rank })).toRepeat.push(...advances);
    }
    for (const partition of this.partitions.values()) {
      // A run that was itself repeating may have made advances in between.
      partition.toRepeat.sort(([a], [b]) => a - b);
      this.repeatAdvances(partition);
    }
    if (this.partitions.size > 0) this.release();
  }

  /**
   * In place of `load`, for a source that has no position. It may give the same partitions again from their start, as a
   * followed file does, or never again.
   */
  remember(saved: Saved): void {
    const [count, partitions] = (saved ?? [0, []]) as [number, SavedPartition[]];
    this.count = count;
    for (const partition of partitions) this.rest(partition);
  }

  private rest(partition: SavedPartition): void {
    const { resting, retired } = this;
    resting.set(partition[0], partition);
    if (resting.size <= MOST_RESTING) return;
    const [oldest] = resting.keys();
    resting.delete(oldest);
    retired.delete(oldest);
  }

  private revive([id, rank, then, offset, entries, toRepeat]: SavedPartition): PartitionClock {
    const partition = this.add({ id, rank });
    const reached = this.stream.watermark;
    const watermark = Math.max(then, reached);
    Object.assign(partition, { watermark, watermarkThen: watermark, offset, takenUpTo: offset, toRepeat });
    partition.absent = entries
      .sort(([a], [b]) => b - a)
      .map(([at, arrival, order]) => ({
        entry: undefined,
        partition,
        offset: at,
        arrival: Math.max(arrival, reached),
        order,
      }));
    for (const waiting of partition.absent) this.waiting.push(waiting);
    return partition;
  }

  private add({ id, rank }: Omit<Partition, 'label'>): PartitionClock {
    const { watermark } = this.stream;
    const partition: PartitionClock = {
      id,
      rank,
      watermark,
      offset: NO_OFFSET,
      silentSince: undefined,
      watermarkThen: watermark,
      advances: [],
      takenUpTo: NO_OFFSET,
      absent: [],
      toRepeat: [],
    };
    this.partitions.set(id, partition);
    return partition;
  }

  /** Where a partition that the watermark did not wait for starts depends on when it came, so that is noted too. */
  private join(partition: Partition): PartitionClock {
    const saved = this.resting.get(partition.id);
    this.resting.delete(partition.id);
    if (!this.retired.delete(partition.id) && saved !== undefined) return this.revive(saved);
    const joined = this.add(partition);
    if (joined.watermark > -Infinity) this.note(joined);
    return joined;
  }

  /** Tells whether the entry was taken before the restore. */
  private takeAgain(partition: PartitionClock, entry: Entry): boolean {
    this.giveUp(partition, entry.offset);
    // A pipe that only starts as the last one did has later times.
    if (entry.offset > partition.takenUpTo || entry.time > partition.watermark + this.setup.lateness) {
      partition.takenUpTo = NO_OFFSET;
      return false;
    }
    if (partition.absent.at(-1)?.offset === entry.offset) (partition.absent.pop() as Waiting).entry = entry.keep();
    this.release();
    return true;
  }

  /** Stops waiting for the source to give again what lay before an offset. */
  private giveUp({ absent }: PartitionClock, before: number): void {
    let lost = 0;
    for (; (absent.at(-1)?.offset ?? Infinity) < before; lost++) (absent.pop() as Waiting).entry = null;
    if (lost === 0) return;
    this.setup.warn(
      `the source of <${this.stream.name}> no longer has ${lost} of the entries that waited for the watermark when the last run stopped`,
    );
  }

  private advance(partition: PartitionClock, watermark: number): void {
    this.giveUp(partition, Infinity);
    if (watermark <= partition.watermark) return;
    partition.watermark = watermark;
    this.note(partition);
  }

  private note({ advances, offset, watermark }: PartitionClock): void {
    if (this.setup.noteAdvances === undefined) return;
    if (advances.at(-1)?.[0] === offset) advances.pop();
    advances.push([offset, watermark]);
    this.hasAdvanced = true;
  }

  private repeatAdvances(partition: PartitionClock): void {
    const { toRepeat, offset } = partition;
    while (toRepeat.length > 0 && toRepeat[0][0] <= offset) {
      const advance = toRepeat.shift() as Advance;
      partition.watermark = Math.max(partition.watermark, advance[1]);
      partition.watermarkThen = partition.watermark;
    }
  }

  private release(): void {
    // The partition that is furthest behind could still give an entry at its watermark.
    let [watermark, rank] = [Infinity, Infinity];
    for (const partition of this.partitions.values()) {
      if (partition.watermark < watermark || (partition.watermark === watermark && partition.rank < rank)) {
        ({ watermark, rank } = partition);
      }
    }
    this.pushUpTo(watermark, rank);
    const { stream } = this;
    const reached = Math.min(watermark, this.waiting.first?.arrival ?? Infinity);
    stream.watermark = stream.limit ? Math.max(stream.watermark, Math.min(reached, stream.limit[1])) : reached;
  }

  private pushUpTo(watermark: number, rank: number): void {
    for (let next = this.waiting.first; next !== undefined; next = this.waiting.first) {
      const { entry, arrival, partition } = next;
      if (entry === undefined || arrival > watermark || (arrival === watermark && partition.rank > rank)) break;
      if (entry !== null && this.stream.sequence >= (this.stream.limit?.[0] ?? Infinity)) break;
      this.waiting.shift();
      if (entry !== null) this.stream.push(entry, arrival);
    }
  }
}
