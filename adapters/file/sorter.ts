/**
 * Sorts any amount of entries in bounded memory: each time the budget is full, its entries go to disk as a sorted run,
 * and the runs are merged. Entries must be added by partition and offset, and keep that order among equal times.
 */
import { allocate, SLACK } from '../formats/bytes.ts';
import type { RawEntry } from '../formats/scanner.ts';
import { Batch, FRAME_HEAD, FramedEntry, frameSize, type Origins } from './batch.ts';
import { merge } from './merge.ts';
import { type Sequence, shareThread } from './sequence.ts';
import { SpillFile } from './spill-file.ts';

const LARGEST_PIECE = 256 * 1024;
const SMALLEST_PIECE = 4096;
/** How many entries are given from memory between two pauses. */
const STRETCH = 4096;

export class Sorter {
  private readonly origins: Origins = [];
  private batch: Batch | undefined = undefined;
  private file: SpillFile | undefined = undefined;
  private readonly runs: { readonly start: number; readonly end: number }[] = [];

  /** `budget` is in bytes. */
  constructor(private readonly budget: number) {}

  add(entry: RawEntry, time: number): void {
    // Pages that are never written cost nothing, so a small input does not pay for the budget.
    this.batch ??= new Batch(this.origins, this.budget + LARGEST_PIECE);
    this.batch.add(entry, time);
    if (this.batch.size >= this.budget) this.spill(this.batch);
  }

  /** Ends the adding. Closing the sequence closes the sorter. `onProgress` is told the share that has been given. */
  sorted(onProgress: (share: number) => void = () => {}): Sequence<RawEntry> {
    const { batch = new Batch(this.origins, 0), file, origins, runs } = this;
    this.batch = undefined;
    if (file === undefined) return new MemoryRun(batch, origins, onProgress);
    this.spill(batch);
    const piece = Math.max(SMALLEST_PIECE, Math.min(LARGEST_PIECE, Math.floor(this.budget / runs.length)));
    let done = 0;
    const onRead = (count: number): void => {
      done += count;
      onProgress(done / file.size);
    };
    const merged = merge(
      runs.map(({ start, end }) => ({
        oldest: Number.NEGATIVE_INFINITY,
        open: () => new DiskRun(file, start, end, piece, origins, onRead),
      })),
    );
    return {
      next: () => merged.next(),
      fill: () => merged.fill(),
      close: () => merged.close().finally(() => this.close()),
    };
  }

  close(): void {
    this.file?.close();
    this.file = this.batch = undefined;
  }

  private spill(batch: Batch): void {
    this.file ??= new SpillFile();
    const start = this.file.size;
    const piece = new Batch(this.origins, 2 * LARGEST_PIECE);
    const order = batch.sorted();
    for (let i = 0; i < order.length; i++) {
      piece.addFrame(batch.block, order[i]);
      if (piece.size < LARGEST_PIECE && i + 1 < order.length) continue;
      this.file.append(piece.block.bytes, piece.size);
      piece.clear();
    }
    this.runs.push({ start, end: this.file.size });
    batch.clear();
  }
}

/** A batch's entries in order. */
export class MemoryRun implements Sequence<RawEntry> {
  private readonly order: Int32Array;
  private readonly entry: FramedEntry;
  private given = 0;
  private pause = 0;

  constructor(
    private readonly batch: Batch,
    origins: Origins,
    private readonly onProgress: (share: number) => void = () => {},
  ) {
    this.order = batch.sorted();
    this.entry = new FramedEntry(origins);
  }

  next(): RawEntry | undefined {
    return this.given < this.pause ? this.entry.moveTo(this.batch.block, this.order[this.given++]) : undefined;
  }

  async fill(): Promise<boolean> {
    await shareThread();
    this.pause = Math.min(this.given + STRETCH, this.order.length);
    if (this.given < this.pause) this.onProgress(this.pause / this.order.length);
    return this.given < this.pause;
  }

  async close(): Promise<void> {
    this.given = this.order.length;
  }
}

class DiskRun implements Sequence<RawEntry> {
  private readonly entry: FramedEntry;
  private block = allocate(0);
  private at = 0;
  private filled = 0;

  constructor(
    private readonly file: SpillFile,
    private position: number,
    private readonly end: number,
    private readonly piece: number,
    origins: Origins,
    private readonly onRead: (count: number) => void,
  ) {
    this.entry = new FramedEntry(origins);
  }

  next(): RawEntry | undefined {
    const frame = this.at;
    const size = this.nextSize();
    if (frame + size > this.filled) return undefined;
    this.at += size;
    return this.entry.moveTo(this.block, frame);
  }

  /** As far as it is known. */
  private nextSize(): number {
    return this.at + FRAME_HEAD > this.filled ? FRAME_HEAD : frameSize(this.block.view, this.at);
  }

  async fill(): Promise<boolean> {
    await shareThread();
    if (this.position === this.end) return false;
    const { bytes } = this.block;
    const capacity = Math.max(this.piece, this.nextSize());
    if (capacity + SLACK > bytes.length) this.block = allocate(capacity);
    const kept = bytes.copy(this.block.bytes, 0, this.at, this.filled);
    const count = this.file.read(
      this.block.bytes,
      kept,
      Math.min(capacity - kept, this.end - this.position),
      this.position,
    );
    this.position += count;
    this.at = 0;
    this.filled = kept + count;
    this.onRead(count);
    return true;
  }

  async close(): Promise<void> {
    this.position = this.end;
  }
}
