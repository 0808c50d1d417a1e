/**
 * The first pass over a file, block by block, so that threads can share it and the second pass can skip what it need not read.
 *
 * Invariant: a block starts at a rest: the start of a line at which a new scanner, given a `Rest`, would read on exactly
 * as the one that came there. Where a file has no more rests, as gzip has none, its last block runs to its end.
 */
import { LF } from '../formats/bytes.ts';
import { NQuadsScanner } from '../formats/nquads.ts';
import type { Layout, Rest, ScanContext } from '../formats/scanner.ts';
import type { Feed } from './feed.ts';
import { FileInput } from './file-input.ts';
import type { Location } from './locations.ts';
import { type InputPartition, Scan } from './scan.ts';
import { feedOf, type Piece } from './survey.ts';

export interface Position extends Rest {
  readonly byte: number;
  readonly line: number;
  /** Whether a line before it has shown the text to be UTF-8. */
  readonly isUtf8: boolean;
}

export const FILE_START: Position = { byte: 0, line: 1, isUtf8: false, ticks: 0, near: Number.NaN };

export interface Block {
  readonly from: Position;
  /** At the end of the file, only its byte and its ticks mean anything. */
  readonly to: Position;
  readonly pieces: readonly Piece[];
  /** As in a `Survey`, of all that its reader has read. */
  readonly isScattered: boolean;
}

export interface BlockFile {
  readonly partition: InputPartition;
  readonly layout: Layout;
}

export const SAMPLES_A_PIECE = 8;
/** How many bytes past its limit a reader looks for the end of an element. */
const MOST_OVERRUN = 1 << 16;

/** A scan of a file from a rest on. */
export function scanFrom(
  from: Position,
  input: FileInput,
  { partition, layout }: BlockFile,
  pieceSize: number,
  context: ScanContext,
): { scan: Scan; feed: Feed } {
  input.position = from.byte;
  const feed = feedOf(input, partition, pieceSize);
  if (from.byte > 0) feed.resume(from.line, from.isUtf8);
  const scan = new Scan(feed, layout, partition, context);
  if (from.byte > 0) scan.scanner.resume(from);
  return { scan, feed };
}

export class BlockReader {
  private readonly input: FileInput;
  private readonly feed: Feed;
  private readonly scan: Scan;
  private pieces: Piece[] = [];
  private unsampled: number;

  constructor(
    private readonly file: BlockFile,
    /** The start of the block in hand. */
    public from: Position,
    private readonly blockSize: number,
    context: ScanContext,
  ) {
    this.input = new FileInput(file.partition.location);
    ({ scan: this.scan, feed: this.feed } = scanFrom(from, this.input, file, blockSize, context));
    // Files that are alike must not all be sampled at the same times.
    this.unsampled = ((file.partition.rank * 0.618) % 1) * (blockSize / SAMPLES_A_PIECE);
  }

  get compressed(): boolean {
    return this.feed.input.compressed;
  }

  /** The next block that ends by that byte or, in N-Quads, with the element that holds it. */
  async next(limit: number, signal?: AbortSignal): Promise<Block | undefined> {
    const { input, feed, scan } = this;
    const { location } = this.file.partition;
    const { size } = location;
    if (feed.closed || (this.from.byte >= limit && limit < size)) return undefined;
    for (;;) {
      // Text that is converted as it is read has no rests, and a pause in it could part a character.
      input.limit = input.position > 0 && !feed.isVerbatim ? size : limit;
      if (input.position >= input.limit && input.limit < size) {
        if (!(scan.scanner instanceof NQuadsScanner) || input.position > limit + MOST_OVERRUN) return undefined;
        // Only the first line of the next element shows that one has ended.
        input.limit = await lineStart(location, Math.min(size, input.position + 1), size);
      }
      if (!(await scan.fill())) return this.blockTo({ ...FILE_START, ticks: scan.scanner.ticks, byte: size });
      signal?.throwIfAborted();
      this.tally();
      const rest = this.rest();
      if (rest !== undefined && rest.byte > this.from.byte && input.position < size) return this.blockTo(rest);
    }
  }

  close(): void {
    this.feed.close();
  }

  private tally(): void {
    const { scan } = this;
    const gap = this.blockSize / SAMPLES_A_PIECE;
    const samples: number[] = [];
    let [count, oldest, newest, lag, size] = [0, Infinity, -Infinity, 0, 0];
    let nextSample = gap - this.unsampled;
    for (let entry = scan.next(); entry !== undefined; entry = scan.next()) {
      const { time } = entry;
      count++;
      if (time < oldest) oldest = time;
      if (time >= newest) newest = time;
      else if (newest - time > lag) lag = newest - time;
      size += entry.end - entry.start;
      const repeats = entry.passRepeats();
      if (repeats !== undefined) {
        count += repeats.count;
        size += repeats.size;
      }
      if (size >= nextSample) {
        samples.push(time);
        nextSample = size + gap;
      }
    }
    this.unsampled = gap - (nextSample - size);
    if (count > 0) this.pieces.push({ count, oldest, newest, lag, size, samples });
  }

  private rest(): Position | undefined {
    const { feed, scan, file } = this;
    const { lines } = feed;
    // The first block holds the entry that names the partition.
    if (!feed.isVerbatim || !lines.isAfterLineFeed || file.partition.id === '') return undefined;
    const rest = scan.scanner.layout === file.layout ? scan.scanner.rest() : undefined;
    const byte = this.input.position - (lines.end - lines.start);
    return rest && { line: lines.line, ...rest, byte, isUtf8: feed.fallback.settledAsUtf8 };
  }

  private blockTo(to: Position): Block {
    const { scanner } = this.scan;
    const isScattered = scanner instanceof NQuadsScanner && scanner.scattered;
    const block = { from: this.from, to, pieces: this.pieces, isScattered };
    this.from = to;
    this.pieces = [];
    return block;
  }
}

/** The first byte from `from` on that follows a line feed, or `until` if there is none before that. */
export async function lineStart(location: Location, from: number, until: number): Promise<number> {
  if (from === 0 || from >= until) return from;
  const input = new FileInput(location);
  const bytes = Buffer.allocUnsafe(4096);
  input.position = from - 1;
  input.limit = until;
  try {
    for (let count = 1; count > 0; ) {
      count = await input.read(bytes, 0, bytes.length);
      const at = bytes.subarray(0, count).indexOf(LF);
      if (at >= 0) return input.position - count + at + 1;
    }
    return until;
  } finally {
    input.close();
  }
}
