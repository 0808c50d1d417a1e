/**
 * The runs of CSV rows ahead that have the time of the row before them, as the kernel finds them. Where many sensors
 * report, most rows are in one, and a first pass over a file need not read them. It serves the main benchmark, and is
 * only a short cut: `advance` gives each row that is not passed over.
 */
import { LF } from './bytes.ts';
import type { LineBuffer } from './line-buffer.ts';
import { kernelOf } from './load-kernel.ts';
import type { Repeats } from './scanner.ts';

const [START, END, COUNT, SIZE, WORDS] = [0, 1, 2, 3, 4];
const MOST_RUNS = 4096;
/** A small input is not worth loading the kernel for. */
const FEWEST_BYTES = 2048;
/** After a search that finds less than half of the bytes in runs, so many times as many go unsearched. */
const PAUSE = 32;

export class TimeRuns implements Repeats {
  count = 0;
  size = 0;
  private words = new Int32Array(0);
  private next = 0;
  /** The lines that were searched, and their edition. */
  private base = 0;
  private reach = 0;
  private edition = -1;
  private paused = 0;

  constructor(
    private readonly separator: number,
    private readonly column: number,
  ) {}

  /** Moves past the run that follows the row which begins at `start`, if that row is one line and there is one. */
  pass(lines: LineBuffer, start: number): boolean {
    if (lines.edition !== this.edition || start >= this.reach) this.search(lines, start);
    const { words, base } = this;
    let at = this.next;
    while (at < words.length && base + words[at + START] < lines.at) at += WORDS;
    this.next = at;
    if (at === words.length || base + words[at + START] !== lines.at) return false;
    const end = base + words[at + END];
    if (!lines.isUtf8(lines.at, end)) return false;
    this.count = words[at + COUNT];
    this.size = words[at + SIZE];
    lines.at = end;
    lines.line += this.count;
    return true;
  }

  private search({ bytes, limit, edition }: LineBuffer, start: number): void {
    const kernel = limit - start >= FEWEST_BYTES && kernelOf();
    const length = Math.min(limit - start, kernel ? kernel.text.length - 1 : limit);
    this.edition = edition;
    this.base = start;
    this.reach = start + length;
    this.next = this.words.length;
    if (!kernel || this.paused-- > 0) return;
    const { text, records } = kernel;
    text.set(bytes.subarray(start, start + length));
    text[length] = LF;
    const count = kernel.runs(text.byteOffset, length, this.separator, this.column, records.byteOffset, MOST_RUNS);
    this.words = records.slice(0, WORDS * count);
    this.next = 0;
    let covered = 0;
    for (let at = 0; at < this.words.length; at += WORDS) covered += this.words[at + SIZE];
    this.paused = 2 * covered < length ? PAUSE : 0;
  }
}
