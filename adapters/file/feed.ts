/** Moves an input's bytes into a line buffer, a piece at a time. */
import { QuadrillError } from '../../engine/errors.ts';
import { encodingOfLabel, WindowsFallback } from '../formats/encoding.ts';
import type { LayoutFinder } from '../formats/layout-finder.ts';
import { LineBuffer } from '../formats/line-buffer.ts';
import type { Layout } from '../formats/scanner.ts';
import { GzipInput, TRUNCATED } from './gzip-input.ts';
import type { Input } from './input.ts';
import { TextInput } from './text-input.ts';

/** Large enough to hide the cost of a read, and small enough to stay in the processor's cache. */
export const PIECE_SIZE = 128 * 1024;
/** The rows in so many bytes show a file's decimal mark. */
export const HEADER_PIECE = 32 * 1024;
const LARGEST_ENTRY_MB = 64;

export class Feed {
  readonly lines = new LineBuffer();
  readonly input: GzipInput;
  /** Whether no more bytes will come. Unless `lines.ended` is set too, the input was cut off. */
  over = false;
  closed = false;
  readonly fallback = new WindowsFallback();
  private readonly text: TextInput;

  constructor(
    input: Input,
    private readonly label: string,
    private readonly pieceSize: number,
    encoding?: string,
  ) {
    this.input = new GzipInput(input, label);
    this.text = new TextInput(this.input, label, encoding === undefined ? undefined : encodingOfLabel(encoding));
  }

  /** Whether the lines so far are the input's own bytes. */
  get isVerbatim(): boolean {
    return !this.input.compressed && (this.text.encoding ?? 'utf-8') === 'utf-8' && !this.fallback.used;
  }

  /** For an input that starts in the middle of a verbatim file. `isUtf8` if an earlier line has shown that. */
  resume(line: number, isUtf8: boolean): void {
    this.input.started = this.text.started = true;
    this.text.encoding &&= 'utf-8';
    this.fallback.settledAsUtf8 = isUtf8;
    this.lines.line = line;
  }

  async pull(): Promise<void> {
    const { lines, input, text } = this;
    const pending = lines.end - lines.start;
    if (pending > LARGEST_ENTRY_MB * 2 ** 20) {
      const reason = `an entry is longer than ${LARGEST_ENTRY_MB} MB; check the format and the line ends`;
      throw new QuadrillError(reason, { file: this.label, line: lines.line });
    }
    // An unfinished entry is scanned anew after each read, so a long one gets long reads.
    const size = Math.max(this.pieceSize, pending >> 2);
    lines.reserve(size);
    const count = await text.read(lines.bytes, lines.end, size);
    const fallback = text.encoding === undefined ? this.fallback : undefined;
    lines.commit(count, fallback);
    if (count > 0) return;
    this.over = true;
    if (!input.truncated && !this.closed) lines.finish(fallback);
  }

  /** Reads until the layout is known, and leaves what it read for a scanner. Undefined for an empty input. */
  async findLayout(finder: LayoutFinder): Promise<Layout | undefined> {
    while (!this.over) {
      await this.pull();
      const layout = finder.find(this.lines, this.label);
      if (layout !== undefined) return layout;
    }
    if (this.input.truncated) throw new QuadrillError(TRUNCATED, { file: this.label });
    return undefined;
  }

  close(): void {
    this.closed = this.over = true;
    this.input.close();
  }
}
