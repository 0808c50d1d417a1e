/** What the scanners share to walk over bytes. Scanning four at a time is what the reading benchmarks rest on. */

export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const BACKSLASH = 0x5c;

/** Bytes that follow the last line of any block, so that reading a word at a time never leaves it. */
export const SLACK = 8;

/** One piece of memory, seen as bytes and as words. */
export interface Block {
  readonly bytes: Buffer;
  readonly view: DataView;
}

/** A block of its own memory, which pins no pool. */
export function allocate(size: number): Block {
  const bytes = Buffer.allocUnsafeSlow(size + SLACK);
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

export const NO_BYTES: Block = allocate(0);

export function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

export function isLineEnd(byte: number): boolean {
  return byte === LF || byte === CR;
}

export function isBlank(byte: number): boolean {
  return byte === SPACE || byte === TAB;
}

export function skipBlanks(bytes: Uint8Array, from: number): number {
  let at = from;
  while (isBlank(bytes[at])) at++;
  return at;
}

export function skipDigits(bytes: Uint8Array, from: number): number {
  let at = from;
  while (isDigit(bytes[at])) at++;
  return at;
}

export function findLineEnd(bytes: Uint8Array, from: number): number {
  let at = from;
  while (!isLineEnd(bytes[at])) at++;
  return at;
}

/** For each pair of bytes, 1 if the first is a stop, 2 if only the second is, else 0. Line ends are always stops. */
export function stopTable(isStop: (byte: number) => boolean): Uint8Array {
  const first = Uint8Array.from({ length: 256 }, (_, byte) => (isLineEnd(byte) || isStop(byte) ? 1 : 0));
  const either = first.map((stop) => 2 - stop);
  const table = new Uint8Array(0x10000);
  for (let second = 0; second < 256; second++) table.set(first[second] ? either : first, second << 8);
  return table;
}

/** The position of the first stop. */
export function findStop(view: DataView, from: number, stops: Uint8Array): number {
  for (let at = from; ; at += 4) {
    const word = view.getInt32(at, true);
    const low = stops[word & 0xffff];
    if (low !== 0) return at + low - 1;
    const high = stops[word >>> 16];
    if (high !== 0) return at + high + 1;
  }
}

/**
 * Whether two ranges of one length hold the same bytes. It compares eight at a time as doubles, which JavaScript has
 * no faster type for. Those that are zero or NaN say nothing of their bytes, and are left to the slower loop.
 */
export function sameBytes(a: DataView, aStart: number, b: DataView, bStart: number, length: number): boolean {
  let i = 0;
  for (; i + 8 <= length; i = (i + 8) | 0) {
    const eight = a.getFloat64((aStart + i) | 0, true);
    if (eight !== b.getFloat64((bStart + i) | 0, true) || eight === 0) break;
  }
  for (; i + 4 <= length; i += 4) if (a.getInt32(aStart + i, true) !== b.getInt32(bStart + i, true)) return false;
  return ((a.getInt32(aStart + i, true) ^ b.getInt32(bStart + i, true)) & ((1 << ((length - i) << 3)) - 1)) === 0;
}

/** In two lanes, so that one multiplication need not wait for the other. Its bits have yet to be mixed. */
export function hashBytes(view: DataView, start: number, end: number): number {
  let even = 0;
  let odd = 0;
  if (end - start < 8) for (let at = start; at < end; at++) even = (31 * even + view.getUint8(at)) | 0;
  else {
    even = view.getInt32(end - 8, true);
    odd = view.getInt32(end - 4, true);
    for (let at = start; at < end - 8; at = (at + 8) | 0) {
      even = (Math.imul((even << 13) | (even >>> 19), 0x9e3779b1) + view.getInt32(at, true)) | 0;
      odd = (Math.imul((odd << 13) | (odd >>> 19), 0x9e3779b1) + view.getInt32(at + 4, true)) | 0;
    }
  }
  return (Math.imul(even, 0x85ebca6b) + odd) | 0;
}

/** For a few words, a loop is faster than a call to `Buffer.copy`. It may copy three bytes too many. */
export function copyWords(from: DataView, start: number, to: DataView, at: number, length: number): void {
  for (let i = 0; i < length; i += 4) to.setInt32(at + i, from.getInt32(start + i, true), true);
}

/** The block, or a larger copy of its first `used` bytes if `size` more would not fit. */
export function withRoom(block: Block, used: number, size: number): Block {
  if (used + size + SLACK <= block.bytes.length) return block;
  const larger = allocate(2 * used + size);
  block.bytes.copy(larger.bytes, 0, 0, used);
  return larger;
}

/** A copy of bytes that are likely to come again. To recognise them is faster than to parse them. */
export class Expected {
  length = 0;
  private copy = NO_BYTES;

  static of(text: string): Expected {
    const expected = new Expected();
    expected.copy = allocate(Buffer.byteLength(text));
    expected.length = expected.copy.bytes.write(text);
    return expected;
  }

  /** The first `kept` bytes are known to be there already. */
  set({ view }: Block, start: number, end: number, kept = 0): void {
    this.length = end - start;
    this.copy = withRoom(this.copy, kept, this.length - kept);
    copyWords(view, start + kept, this.copy.view, kept, this.length - kept);
  }

  /** How many bytes, in eights and short of the last, are sure to be at `start` too. It compares as `sameBytes` does. */
  sharedAt({ bytes, view }: Block, start: number): number {
    const own = this.copy.view;
    const most = Math.min(this.length - 1, bytes.length - start) - 8;
    let i = 0;
    for (; i <= most; i = (i + 8) | 0) {
      const eight = view.getFloat64((start + i) | 0, true);
      if (eight !== own.getFloat64(i, true) || eight === 0) break;
    }
    return i;
  }

  isAt({ bytes, view }: Block, start: number, kept = 0): boolean {
    const { length } = this;
    const fits = length > 0 && start + length + 4 <= bytes.length;
    return fits && sameBytes(view, start + kept, this.copy.view, kept, length - kept);
  }
}
