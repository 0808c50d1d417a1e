/**
 * The part of an input that a scanner is working on. Bytes arrive in pieces of any size; scanners see whole lines.
 *
 * Invariants: start ≤ at ≤ limit ≤ end; a line that begins before `limit` ends before it, with LF, CR or both, so a
 * loop that stops at line ends needs no other bound; nothing from `start` on is ever dropped.
 */
import { isAscii, isUtf8 } from 'node:buffer';
import { allocate, type Block, CR, isLineEnd, LF, NO_BYTES, SLACK } from './bytes.ts';
import type { WindowsFallback } from './encoding.ts';

export class LineBuffer implements Block {
  bytes: Buffer = NO_BYTES.bytes;
  view: DataView = NO_BYTES.view;
  /** Where the entry that is being read begins. */
  start = 0;
  /** Where the next line begins, and its number. */
  at = 0;
  line = 1;
  limit = 0;
  end = 0;
  ended = false;
  /** Changes whenever the lines at hand do, or move. */
  edition = 0;
  private lastByte = 0;
  /** Whether the lines at hand need a check of their own, because some of them are not UTF-8. */
  suspect = false;

  /** Makes room for `size` bytes at `end`. Positions shift, but keep their distance from `start`. */
  reserve(size: number): void {
    const { bytes, start, end } = this;
    const needed = end - start + size;
    this.revise();
    if (needed + SLACK > bytes.length) {
      const larger = allocate(needed + Math.max(end - start, 256));
      this.bytes = larger.bytes;
      this.view = larger.view;
    }
    if (start > 0 || this.bytes !== bytes) bytes.copy(this.bytes, 0, start, end);
    this.start = 0;
    this.at -= start;
    this.limit -= start;
    this.end -= start;
  }

  /** Takes in the `count` bytes that were written at `end`. The fallback may convert the lines that they complete. */
  commit(count: number, fallback?: WindowsFallback): void {
    const { bytes, end } = this;
    if (count === 0) return;
    if (this.at === end && this.lastByte === CR && bytes[end] === LF) this.at++;
    this.end += count;
    this.lastByte = bytes[this.end - 1];
    let limit = this.end;
    while (limit > end && !isLineEnd(bytes[limit - 1])) limit--;
    if (limit === end) return;
    const from = Math.max(this.at, this.limit);
    const added = bytes.subarray(from, limit);
    this.suspect &&= this.start < from;
    this.limit = limit;
    this.revise();
    if (isAscii(added)) return;
    const converted = fallback?.convert(added);
    if (converted === undefined) this.suspect ||= !isUtf8(added);
    else this.replaceLines(from, converted);
  }

  private replaceLines(from: number, lines: Buffer): void {
    const rest = Buffer.concat([lines, this.bytes.subarray(this.limit, this.end)]);
    this.limit = this.end = from;
    this.reserve(rest.length);
    this.bytes.set(rest, this.end);
    this.limit += lines.length;
    this.end += rest.length;
  }

  push(piece: Uint8Array, fallback?: WindowsFallback): void {
    this.reserve(piece.length);
    this.bytes.set(piece, this.end);
    this.commit(piece.length, fallback);
  }

  /** Marks the end of the input, which also ends its last line. */
  finish(fallback?: WindowsFallback): void {
    if (this.limit < this.end) this.push(Uint8Array.of(LF), fallback);
    this.ended = true;
  }

  /** Shows lines that were read before, in place of any input. A line end must stand at `end`. */
  show(block: Block, start: number, end: number, line: number): void {
    this.bytes = block.bytes;
    this.view = block.view;
    this.start = this.at = start;
    this.limit = this.end = end + 1;
    this.line = line;
    this.ended = true;
    this.revise();
  }

  private revise(): void {
    this.edition = (this.edition + 1) & 0x3fffffff;
  }

  /** Where the next line's text begins: after the byte-order mark that each of several joined files may have. */
  lineStart(): number {
    const { bytes, at } = this;
    return bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf ? at + 3 : at;
  }

  /** Moves on to the line after the line end at `position`. */
  passLineEnd(position: number): void {
    const pair = this.bytes[position] === CR && position + 1 < this.end && this.bytes[position + 1] === LF;
    this.at = position + (pair ? 2 : 1);
    this.line++;
  }

  /** Whether the entry that is being read starts a line, after a line end that is surely whole. */
  get isAfterLineFeed(): boolean {
    return this.start > 0 && this.bytes[this.start - 1] === LF;
  }

  isUtf8(start: number, end: number): boolean {
    return !this.suspect || isUtf8(this.bytes.subarray(start, end));
  }

  text(start: number, end: number): string {
    return this.bytes.toString('utf8', start, end);
  }

  /** A buffer of the whole lines at hand, to look ahead in. It shares their memory, so it must not be added to. */
  preview(): LineBuffer {
    return Object.assign(new LineBuffer(), this);
  }
}
