/**
 * The two passes over a file. The first finds its time span and how far it is out of order, in bounded memory. The
 * second gives its entries, and fails if they are not what the first found.
 */
import type { SourceContext } from '../../engine/runtime/source.ts';
import { NQuadsScanner } from '../formats/nquads.ts';
import { type Layout, quiet, type Scanner } from '../formats/scanner.ts';
import { Feed, PIECE_SIZE } from './feed.ts';
import { changedFile, FileInput } from './file-input.ts';
import { type InputPartition, Scan } from './scan.ts';

export interface Survey {
  readonly partition: InputPartition;
  readonly layout: Layout;
  readonly compressed: boolean;
  /** Whether the quads of some element may lie apart. The figures below then mean nothing. */
  readonly scattered: boolean;
  readonly count: number;
  /** The oldest and the newest time; −∞ if there is no entry, so that such a file is out of the way first. */
  readonly oldest: number;
  readonly newest: number;
  /** The furthest that an entry is behind one before it, in milliseconds. */
  readonly lag: number;
  /** No more bytes than this are ever within `lag` of the newest time so far. */
  readonly backlog: number;
}

/** What one read held. `lag` is as in a `Survey`, and `size` in bytes of text. */
export interface Piece {
  readonly count: number;
  readonly oldest: number;
  readonly newest: number;
  readonly lag: number;
  readonly size: number;
  /** The times of some evenly spaced entries. */
  readonly samples: readonly number[];
}

const MOST_MARKS = 8192;

export class Tally {
  count = 0;
  oldest = Number.POSITIVE_INFINITY;
  newest = Number.NEGATIVE_INFINITY;
  lag = 0;
  /** The newest time so far and the bytes so far, after each `stride` bytes or so. */
  private marks: (readonly [newest: number, bytes: number])[] = [];
  private stride = 2048;
  private marked = 0;
  private unmarked = 0;

  addAll(scan: Scan): void {
    for (let entry = scan.next(); entry !== undefined; entry = scan.next()) {
      const { time } = entry;
      this.count++;
      if (time < this.oldest) this.oldest = time;
      if (time >= this.newest) this.newest = time;
      else this.lag = Math.max(this.lag, this.newest - time);
      this.unmarked += entry.end - entry.start;
      const repeats = entry.passRepeats();
      if (repeats !== undefined) {
        this.count += repeats.count;
        this.unmarked += repeats.size;
      }
      if (this.unmarked >= this.stride) this.mark();
    }
  }

  /** In place of its entries. The backlog is then counted in whole pieces. */
  addPiece({ count, oldest, newest, lag, size }: Piece): void {
    this.count += count;
    this.oldest = Math.min(this.oldest, oldest);
    this.lag = Math.max(this.lag, lag, this.newest - oldest);
    this.newest = Math.max(this.newest, newest);
    this.unmarked += size;
    if (this.unmarked >= this.stride) this.mark();
  }

  private mark(): void {
    this.marked += this.unmarked;
    this.unmarked = 0;
    if (this.marks.length === MOST_MARKS) {
      this.marks = this.marks.filter((_, index) => index % 2 === 1);
      this.stride *= 2;
    }
    this.marks.push([this.newest, this.marked]);
  }

  /** Between two marks, all is released that came before a mark at least `lag` older than the first of them. */
  backlog(): number {
    if (this.lag === 0) return 0;
    this.mark();
    const { marks } = this;
    let most = marks[0][1];
    let released = -1;
    for (let i = 1; i < marks.length; i++) {
      while (marks[released + 1][0] <= marks[i - 1][0] - this.lag) released++;
      most = Math.max(most, marks[i][1] - (released < 0 ? 0 : marks[released][1]));
    }
    return most;
  }
}

/** Reads small files with small buffers, since there may be very many. */
export function feedOf(input: FileInput, { location }: InputPartition, pieceSize: number = PIECE_SIZE): Feed {
  return new Feed(input, location.label, Math.min(pieceSize, Math.max(location.size, 4096)), location.encoding);
}

export async function surveyFile(
  partition: InputPartition,
  layout: Layout,
  signal: AbortSignal,
  onRead: (count: number) => void,
): Promise<Survey> {
  const feed = feedOf(new FileInput(partition.location, onRead), partition);
  const scan = new Scan(feed, layout, partition, quiet([]));
  const tally = new Tally();
  try {
    while (await scan.fill()) {
      signal.throwIfAborted();
      tally.addAll(scan);
    }
  } finally {
    await scan.close();
  }
  const { count, newest, lag } = tally;
  const scattered = scan.scanner instanceof NQuadsScanner && scan.scanner.scattered;
  const oldest = Math.min(tally.oldest, newest);
  const { compressed } = feed.input;
  return { partition, layout, compressed, scattered, count, oldest, newest, lag, backlog: tally.backlog() };
}

export function warnOfGrowth(input: FileInput, { label, location }: InputPartition, context: SourceContext): void {
  if (input.grew)
    context.warn(`${label}: the file grew during the run; only its first ${location.size} bytes were read`);
}

export class SurveyedScan extends Scan {
  private count = 0;
  /** No entry may be older. */
  private floor: number;

  constructor(
    private readonly survey: Survey,
    private readonly file: FileInput,
    pieceSize: number,
    protected override readonly context: SourceContext,
  ) {
    super(feedOf(file, survey.partition, pieceSize), survey.layout, survey.partition, context);
    this.floor = survey.oldest;
  }

  override next(): Scanner | undefined {
    const { scanner } = this;
    if (!scanner.advance()) return undefined;
    if (scanner.time < this.floor) throw changedFile(this.partition.label);
    const floor = scanner.time - this.survey.lag;
    if (floor > this.floor) this.floor = floor;
    this.count++;
    return scanner;
  }

  protected override finish(): void {
    if (this.count !== this.survey.count) throw changedFile(this.partition.label);
    warnOfGrowth(this.file, this.partition, this.context);
    super.finish();
  }
}
