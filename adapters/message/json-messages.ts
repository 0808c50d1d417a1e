/**
 * The records of a JSON message: one object, an array of them, or several in a row, on any number of lines.
 *
 * Most messages are one line like the last, and go through one scanner that is kept for them. Any other, and any in
 * which that scanner finds a fault, is read as a small file. So devices on one topic may call their time differently.
 */
import { isUtf8 } from 'node:buffer';
import type { Entry, Partition } from '../../engine/runtime/source.ts';
import { allocate, CR, isLineEnd, LF, withRoom } from '../formats/bytes.ts';
import { OPEN_OBJECT } from '../formats/json-syntax.ts';
import { LayoutFinder } from '../formats/layout-finder.ts';
import { LineBuffer } from '../formats/line-buffer.ts';
import type { FormatOptions } from '../formats/options.ts';
import { quiet, type ScanContext, type Scanner } from '../formats/scanner.ts';
import type { Findings, Message } from './message.ts';
import { linesOf, scanAll } from './small-file.ts';

export class JsonMessages {
  private readonly finder: LayoutFinder;
  private scanner: Scanner | undefined = undefined;
  private block = allocate(1024);

  constructor(
    options: FormatOptions,
    private readonly warn: ScanContext['warn'],
    /** Whether an entry need last only until the next message, so that the scanner can stand for it. */
    private readonly isBrief: boolean,
  ) {
    this.finder = new LayoutFinder({ ...options, format: 'json' });
  }

  get hasLearnt(): boolean {
    return this.finder.hasLearnt;
  }

  /** Throws if no record has a field for its time. */
  read(bytes: Buffer, { partition }: Message): Findings {
    const entries = this.readLine(bytes, partition);
    if (entries !== undefined) return { entries, rejects: [] };
    const lines = linesOf(bytes);
    const layout = this.finder.find(lines, partition.label);
    if (layout === undefined) return { entries: [], rejects: [] };
    const found = scanAll(layout, lines, partition, this.warn);
    if (found.entries.length > 0) this.scanner ??= layout.scanner(new LineBuffer(), partition, quiet());
    return found;
  }

  /** Undefined unless the line is good. The scanner is then dropped, with whatever state the fault left it in. */
  private readLine(line: Buffer, partition: Partition): Entry[] | undefined {
    const { scanner } = this;
    if (scanner === undefined || line[0] !== OPEN_OBJECT) return undefined;
    this.block = withRoom(this.block, 0, line.length + 1);
    this.block.bytes.set(line);
    this.block.bytes[line.length] = LF;
    if (!isOneLine(line, this.block.view)) return undefined;
    this.scanner = undefined;
    scanner.lines.show(this.block, 0, line.length, 1);
    scanner.partition = partition;
    const entries: Entry[] = [];
    while (scanner.advance()) entries.push(this.isBrief ? scanner : scanner.keep());
    if (scanner.hasRejected || entries.length !== 1) return undefined;
    this.scanner = scanner;
    return entries;
  }
}

/** Whether the bytes are one line, in UTF-8. `copy` has them too. */
function isOneLine(bytes: Buffer, copy: DataView): boolean {
  let end = bytes.length;
  while (isLineEnd(bytes[end - 1])) end--;
  let at = 0;
  for (; at + 4 <= end; at += 4) {
    const word = copy.getInt32(at, true);
    // A top bit is set if some byte is no more than CR, or is not ASCII.
    if ((((word - 0x0e0e0e0e) | word) & 0x80808080) !== 0) break;
  }
  let all = 0;
  for (; at < end; at++) {
    const byte = bytes[at];
    if (byte <= CR && isLineEnd(byte)) return false;
    all |= byte;
  }
  return all < 0x80 || isUtf8(bytes);
}
