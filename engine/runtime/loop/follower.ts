/**
 * Times a stream's entries by another stream, its leader: each is given at the leader's watermark, after all that the
 * leader has given so far. It stands in for the sequencer, and nothing here ever moves the leader on.
 *
 * Where an entry fell among the leader's depends on when it came, so that is noted before any result depends on it. A
 * run from the last snapshot holds the leader at each noted place until the entry has been given there again.
 */

import type { Saved } from '../../terms/saved.ts';
import { Queue } from '../../time/queue.ts';
import { BEFORE_CLOCK } from '../../time/window.ts';
import type { Entry } from '../source.ts';
import { keptEntry } from '../stream/kept-entry.ts';
import type { Mark, Stream } from '../stream/stream.ts';

/** A partition's entries up to that offset were given when the leader stood at the mark. */
type Stamp = [partition: string, upTo: number, ...Mark];
/** It starts as a sequencer's does, so that a stream can gain or lose its clock between two runs. */
type SavedPartition = [id: string, rank: number, watermark: number, offset: number, waiting: [], advances: []];
/** So many of the stamps since the snapshot still hold, and these follow. A sequencer's note is a list. */
type Note = { kept: number; stamps: Stamp[] } | Saved[];
type State = [count: number, SavedPartition[], Stamp[]?];

/** In milliseconds: how long a repeat may stand still before it is given up, so that the leader can go on. */
const PATIENCE = 30_000;

export class Follower {
  /** Whether there are stamps that `advances` has not given yet. */
  hasAdvanced = false;
  /** Whether a later run could repeat them, which takes two sources that can give their entries again. */
  notes = false;
  private readonly waiting = new Map<string, Queue<Entry>>();
  /** By partition, the offset of the last entry that was given. Only kept for a source that may give it again. */
  private taken: Map<string, number> | undefined = new Map();
  private planned = new Queue<Stamp>();
  /** How many there have been since the last snapshot, the planned ones included, and the last that are not noted yet. */
  private count = 0;
  private unnoted: Stamp[] = [];
  private stalled: { readonly progress: number; readonly since: number } | undefined = undefined;

  /** Before the leader's source is opened, since that may move its watermark. */
  constructor(
    private readonly stream: Stream,
    readonly leader: Stream,
    saved: Saved,
    advances: readonly Saved[],
    private readonly warn: (message: string) => void,
  ) {
    const [, partitions, stamps] = (saved ?? [0, []]) as State;
    for (const [id, , , offset] of partitions) this.taken?.set(id, offset);
    const planned = stamps ?? [];
    for (const note of advances as Note[]) if ('stamps' in note) planned.splice(note.kept, Infinity, ...note.stamps);
    this.planned = new Queue(planned);
    this.count = planned.length;
    this.holdLeader();
  }

  /** False while a repeat has its next entry, and waits for the leader. */
  get wantsEntries(): boolean {
    const stamp = this.planned.first;
    return stamp === undefined || !this.waiting.has(stamp[0]);
  }

  get isEmpty(): boolean {
    return this.waiting.size === 0;
  }

  /** Whether `stamp` and then `give` would get anywhere. */
  get isDue(): boolean {
    const stamp = this.planned.first;
    if (stamp === undefined) return !this.isEmpty;
    const [partition, , sequence, watermark] = stamp;
    return this.waiting.has(partition) && this.leader.hasReached([sequence, watermark]);
  }

  /** For a source that gives nothing a second time. */
  forgetOffsets(): void {
    this.taken = undefined;
  }

  accept(entry: Entry): void {
    const { id } = entry.partition;
    if (entry.offset <= (this.taken?.get(id) ?? -Infinity)) return;
    const queue = this.waiting.get(id) ?? new Queue();
    this.waiting.set(id, queue);
    queue.push(entry.keep());
  }

  /** Places all that waits where the leader stands now, unless an earlier run's places come first. */
  stamp(): void {
    if (this.planned.size > 0) return;
    const { sequence, watermark } = this.leader;
    for (const [id, queue] of this.waiting) this.planned.push([id, (queue.last as Entry).offset, sequence, watermark]);
    if (!this.notes || this.planned.size === 0) return;
    this.count += this.planned.size;
    this.unnoted.push(...this.planned.toArray());
    this.hasAdvanced = true;
  }

  /** Gives the next entry that has been stamped, if it is due, and tells whether it was. */
  give(): boolean {
    if (this.planned.size === 0 || !this.isDue) return false;
    const [id, upTo] = this.planned.first as Stamp;
    const queue = this.waiting.get(id) as Queue<Entry>;
    const { offset } = queue.first as Entry;
    if (offset <= upTo) this.push(queue.shift());
    if (queue.size === 0) this.waiting.delete(id);
    if (offset >= upTo) this.planned.shift();
    return true;
  }

  /** Lets the leader go on to the next stamp. Only once the entries so far have had their reports. */
  holdLeader(): void {
    const stamp = this.planned.first;
    this.leader.hold(this, stamp && [stamp[2], stamp[3]]);
  }

  /** Gives up a repeat that gets nowhere, as when a source is down or has lost entries. */
  tick(now: number): void {
    const progress = this.stream.sequence + this.leader.sequence;
    if (this.stalled?.progress !== progress || this.planned.size === 0) this.stalled = { progress, since: now };
    else if (now - this.stalled.since > PATIENCE) this.giveUp();
  }

  giveUp(): void {
    if (this.planned.size === 0) return;
    this.warn(
      `the entries of <${this.stream.name}> since the last checkpoint cannot be put where they were among those of <${this.leader.name}>, so their results may differ from the last run's`,
    );
    this.count -= this.planned.size;
    this.unnoted.splice(-this.planned.size);
    this.planned = new Queue();
    this.hasAdvanced ||= this.notes;
    this.holdLeader();
  }

  /** Hands on the entries that wait, for a source that is being stopped and could not give them again. */
  empty(): void {
    for (const queue of this.waiting.values()) for (const entry of queue.toArray()) this.push(entry);
    this.waiting.clear();
  }

  needed(): Map<string, number> {
    return new Map(Array.from(this.waiting, ([id, queue]) => [id, (queue.first as Entry).offset]));
  }

  /** What has changed since the last call or snapshot. */
  advances(): Saved {
    this.hasAdvanced = false;
    return { kept: this.count - this.unnoted.length, stamps: this.unnoted.splice(0) };
  }

  save(): Saved {
    this.hasAdvanced = false;
    this.count = this.planned.size;
    this.unnoted = [];
    const partitions = Array.from(this.taken ?? [], ([id, at]): SavedPartition => [id, 0, -Infinity, at, [], []]);
    return [0, partitions, this.notes ? this.planned.toArray() : []];
  }

  private push(entry: Entry): void {
    const time = Math.max(this.stream.watermark, BEFORE_CLOCK);
    const { partition, offset, record, triples, labelled } = entry;
    const timed = keptEntry({
      time,
      partition,
      offset,
      record,
      triples,
      labelled,
      name: () => entry.name(),
      text: () => entry.text(),
    });
    this.taken?.set(partition.id, offset);
    this.stream.push(timed, time);
  }
}
