/**
 * One key group: an engine, and the parcels of which it has yet to take some entries. All of it is one value in Flink's
 * state, so it moves whole when a job is rescaled.
 *
 * Invariant: the engine gets entries by arrival, then stream, partition and offset, whichever way their parcels came.
 */
import { QuadrillError } from '../../../engine/errors.ts';
import type { FedEngine } from '../../../engine/runtime/fed-engine.ts';
import type { Snapshot } from '../../../engine/runtime/snapshot/snapshot.ts';
import type { Stream } from '../../../engine/runtime/stream/stream.ts';
import type { Arrived } from './unpacker.ts';

/** A side has found an entry late. That is told at the entry's place in the order. */
export interface Verdict extends Pick<Arrived, 'stream' | 'arrival' | 'partition' | 'offset'> {
  tell(): void;
}

/** What a parcel holds. */
export type Item = Arrived | Verdict;

interface Waiting {
  readonly bytes: Buffer;
  /** By arrival. */
  readonly items: readonly Item[];
  taken: number;
}

export interface SavedEngine {
  readonly snapshot: Snapshot;
  /** The id of the merge that its queries had. */
  readonly merge: string;
}

interface SavedGroup extends SavedEngine {
  readonly version: number;
  readonly waiting: readonly (readonly [base64: string, taken: number])[];
}

export interface GroupSetup {
  /** The id of its branch's merge. */
  readonly merge: string;
  engineFrom(saved: SavedEngine | undefined): FedEngine;
  itemsOf(parcel: Buffer): Item[];
}

const VERSION = 1;

export class KeyGroup {
  /** The one that the engine is taking. */
  current: Arrived | undefined = undefined;
  readonly engine: FedEngine;
  private waiting: Waiting[] = [];
  /** The engine's when the state was last saved. Undefined if the parcels have changed since. */
  private savedStamp: number | undefined;

  constructor(
    private readonly setup: GroupSetup,
    state?: Buffer,
  ) {
    const saved: SavedGroup | undefined = state && JSON.parse(state.toString());
    if (saved !== undefined && saved.version !== VERSION)
      throw new QuadrillError(`Flink's state has format ${saved.version}, and this Quadrill reads format ${VERSION}`);
    this.engine = setup.engineFrom(saved);
    for (const [text, taken] of saved?.waiting ?? []) this.add(Buffer.from(text, 'base64'), taken);
  }

  add(bytes: Buffer, taken = 0): void {
    const items = this.setup.itemsOf(bytes).sort((a, b) => a.arrival - b.arrival);
    this.waiting.push({ bytes, items, taken });
    this.savedStamp = undefined;
  }

  async advance(watermark: number): Promise<void> {
    const { engine } = this;
    const due = this.waiting.length === 0 ? [] : this.takeBefore(watermark);
    for (let i = 0; i < due.length; i++) {
      const item = due[i];
      if ('tell' in item) {
        item.tell();
        this.savedStamp = undefined;
        continue;
      }
      this.current = item;
      const reports = engine.push(engine.streams.get(item.stream) as Stream, item, item.arrival);
      if (reports !== undefined) await reports;
    }
    await engine.advance(watermark);
  }

  /** Undefined if nothing has changed since the last call. */
  save(): string | undefined {
    const { engine } = this;
    if (engine.stamp === this.savedStamp) return undefined;
    this.savedStamp = engine.stamp;
    const waiting = this.waiting.map(({ bytes, taken }) => [bytes.toString('base64'), taken] as const);
    const { merge } = this.setup;
    return JSON.stringify({ version: VERSION, merge, snapshot: engine.snapshot(), waiting } satisfies SavedGroup);
  }

  private takeBefore(watermark: number): Item[] {
    const { streams } = this.engine;
    const due: Item[] = [];
    for (const parcel of this.waiting) {
      const { items } = parcel;
      while (parcel.taken < items.length && items[parcel.taken].arrival < watermark) due.push(items[parcel.taken++]);
    }
    this.waiting = this.waiting.filter(({ items, taken }) => taken < items.length);
    const rankOf = ({ stream }: Item): number => streams.get(stream)?.rank ?? -1;
    return due.sort(
      (a, b) =>
        a.arrival - b.arrival ||
        (a.stream === b.stream ? a.partition.rank - b.partition.rank || a.offset - b.offset : rankOf(a) - rankOf(b)),
    );
  }
}
