/**
 * Reads a stored stream: its history by time and then, if it is live, what is committed later, by arrival.
 *
 * Invariants: the history is the elements whose sequence numbers are at most the horizon, so each element is in just
 * one of the two parts. The history's offsets count from 1, and so stay within the horizon; a later element's offset
 * is its sequence number.
 */

import type { Cursor, Entry, Partition } from '../../engine/runtime/source.ts';
import { keptEntry, quadsText } from '../../engine/runtime/stream/kept-entry.ts';
import type { Saved } from '../../engine/terms/saved.ts';
import { shareThread } from '../file/sequence.ts';
import type { StoredElement, StoredStreams } from './streams.ts';

export interface StoredCursorSetup {
  readonly streams: StoredStreams;
  readonly name: string;
  readonly since: number;
  readonly live: boolean;
  /** Whether what it gives is stored again, into the very graphs that it comes from. */
  readonly copied: boolean;
  /** Whether `position` will be called. */
  readonly resumable: boolean;
  readonly resume: Saved | undefined;
  readonly signal: AbortSignal;
}

/** An element of the history that has been given. Retention may remove it, so its offset cannot be counted again. */
type Mark = [offset: number, time: number, sequence: number];
/** With no marks, and `arrived` past the horizon, the history is done with. */
type Position = [horizon: number, arrived: number, marks: Mark[]];

/** How many triples are read before others have their turn. */
const PIECE = 2048;
/** In milliseconds. Another process does not tell of its commits. */
const POLL = 100;

export class StoredCursor implements Cursor {
  private readonly partition: Partition;
  private readonly horizon: number;
  /** The sequence number up to which later elements have been read. */
  private arrived: number;
  /** Those that may be asked for again, and always the last. */
  private marks: Mark[];
  /** After a restore: the offsets that the earlier run gave, by sequence number. */
  private readonly offsets: ReadonlyMap<number, number>;
  private history: Iterator<StoredElement> | undefined;
  private later: Iterator<StoredElement> | undefined = undefined;
  private left = PIECE;
  private closed = false;
  private wake: () => void = () => {};
  private readonly stopListening: () => void;

  constructor(private readonly setup: StoredCursorSetup) {
    const { streams, name, since, resume, signal } = setup;
    const last = streams.lastSequence(name);
    this.partition = { id: `store://${name}`, label: `store://${name}`, rank: 0 };
    [this.horizon, this.arrived, this.marks] = isPosition(resume) ? resume : [last, last, []];
    this.offsets = new Map(this.marks.map(([offset, , sequence]) => [sequence, offset]));
    const [first] = this.marks;
    if (first !== undefined) this.history = streams.byTime(name, first[1], first[2] - 1);
    else if (this.arrived === this.horizon) this.history = streams.byTime(name, since);
    this.stopListening = streams.onAdded((stream) => stream === name && this.wake());
    signal.addEventListener('abort', () => void this.close(), { once: true });
  }

  next(): Entry | undefined {
    const { streams, name, since, live } = this.setup;
    while (this.left > 0 && !this.closed) {
      if (this.history === undefined && !live) break;
      if (this.history === undefined) this.later ??= streams.byArrival(name, this.arrived);
      const { done, value: element } = ((this.history ?? this.later) as Iterator<StoredElement>).next();
      if (done) {
        const wasHistory = this.history !== undefined;
        this.history = this.later = undefined;
        if (wasHistory) continue;
        // A report's own listing follows those of its elements.
        this.arrived = Math.max(this.arrived, streams.lastSequence(name));
        break;
      }
      this.left -= element.triples.length + 1;
      if (this.history === undefined) {
        this.arrived = element.sequence;
        if (element.time >= since) return this.entryOf(element, element.sequence);
      } else if (element.sequence <= this.horizon) {
        return this.entryOf(element, this.offsets.get(element.sequence) ?? this.mark(element));
      }
    }
    return undefined;
  }

  async fill(): Promise<boolean> {
    if (this.history === undefined && !this.setup.live) return false;
    this.left = PIECE;
    await shareThread();
    while (!this.closed && !this.hasBacklog()) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, POLL);
        this.wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    return !this.closed;
  }

  hasBacklog(): boolean {
    const { streams, name } = this.setup;
    return !this.closed && (this.history !== undefined || streams.lastSequence(name) > this.arrived);
  }

  position(needed: ReadonlyMap<string, number>): Saved {
    const from = needed.get(this.partition.id) ?? Infinity;
    const arrived = Math.max(this.horizon, Math.min(this.arrived, from - 1));
    const last = this.marks.at(-1)?.[0] ?? 0;
    this.marks = arrived > this.horizon ? [] : this.marks.filter(([offset]) => offset >= Math.min(from, last));
    return [this.horizon, arrived, [...this.marks]] satisfies Position;
  }

  async close(): Promise<void> {
    this.closed = true;
    this.stopListening();
    this.wake();
  }

  private mark({ time, sequence }: StoredElement): number {
    const offset = (this.marks.at(-1)?.[0] ?? 0) + 1;
    if (!this.setup.resumable) this.marks.pop();
    this.marks.push([offset, time, sequence]);
    return offset;
  }

  private entryOf({ name, time, triples, report }: StoredElement, offset: number): Entry {
    return keptEntry({
      time,
      partition: this.partition,
      offset,
      triples,
      // The rows of a report may share a node, which a query that reads them live sees as one for each.
      labelled: report === undefined || this.setup.copied,
      name: () => name,
      text: () => quadsText(name, triples),
    });
  }
}

/** The stream may have had another kind of source when the snapshot was taken. */
function isPosition(saved: Saved | undefined): saved is Position {
  return (
    Array.isArray(saved) && typeof saved[0] === 'number' && typeof saved[1] === 'number' && Array.isArray(saved[2])
  );
}
