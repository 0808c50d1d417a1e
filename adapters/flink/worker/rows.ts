/**
 * An entry as bytes. The flink benchmark rests on a value that repeats being neither parsed nor made a string again.
 *
 *     row   i32 size of the row, f64 arrival, f64 offset, a cell for what is rare, and a cell for each field
 *     cell  u8 length (or 255 and an i32), and unless that is 0, a byte for its sort and then its text
 *
 * The text of a usual sort of term is its own, if that is short and ASCII. Any other is JSON, which loses nothing.
 */
import type { Cell } from '../../../engine/mapping/record.ts';
import { Term } from '../../../engine/terms/term.ts';
import { allocate, type Block, withRoom } from '../../formats/bytes.ts';
import { TermCache } from '../../formats/term-cache.ts';
import { type Code, codesOf, sortOf, TermReader, termOf } from './term-codes.ts';

/** Where a row's parts start. */
export const [ARRIVAL, OFFSET, CELLS] = [4, 12, 20];

const LONG = 255;
/** Beside the sorts of term-codes.ts: one term, and any other value. */
const [CODED, OTHER] = [0x7e, 0x7f];
/** A writer that one large message has grown gives that memory back. */
const MOST_KEPT = 8 << 20;

/** Rows, one after another. A row is known by where it starts. */
export class RowWriter {
  block = allocate(1 << 16);
  private end = 0;

  open(arrival: number, offset: number, rare: object | undefined): number {
    const start = this.end;
    this.block = withRoom(this.block, start, CELLS);
    this.block.view.setFloat64(start + ARRIVAL, arrival, true);
    this.block.view.setFloat64(start + OFFSET, offset, true);
    this.end += CELLS;
    if (rare === undefined) this.cell(undefined);
    else this.json(OTHER, rare);
    return start;
  }

  cell(cell: Cell): void {
    this.block = withRoom(this.block, this.end, 1 + LONG);
    if (cell === undefined) this.block.bytes[this.end++] = 0;
    else if (!(cell instanceof Term)) this.json(OTHER, codesOf(cell));
    else if (!this.plain(cell)) this.json(CODED, codesOf([cell]));
  }

  close(start: number): void {
    this.block.view.setInt32(start, this.end - start, true);
  }

  copy(from: Block, row: number): number {
    const [start, size] = [this.end, sizeOf(from, row)];
    this.block = withRoom(this.block, start, size);
    this.end += from.bytes.copy(this.block.bytes, start, row, row + size);
    return start;
  }

  clear(): void {
    this.end = 0;
    if (this.block.bytes.length > MOST_KEPT) this.block = allocate(1 << 16);
  }

  private plain(term: Term): boolean {
    const { value } = term;
    const sort = sortOf(term);
    if (typeof sort !== 'number' || value.length + 1 >= LONG) return false;
    const { bytes } = this.block;
    let at = this.end;
    let all = 0;
    bytes[at++] = value.length + 1;
    bytes[at++] = sort;
    for (let i = 0; i < value.length; i++) {
      const code = value.charCodeAt(i);
      bytes[at++] = code;
      all |= code;
    }
    if (all < 0x80) this.end = at;
    return all < 0x80;
  }

  private json(sort: number, value: object): void {
    const text = JSON.stringify(value);
    const length = 1 + Buffer.byteLength(text);
    this.block = withRoom(this.block, this.end, 5 + length);
    const { bytes } = this.block;
    bytes[this.end] = LONG;
    const start = bytes.writeInt32LE(length, this.end + 1);
    bytes[start] = sort;
    bytes.write(text, start + 1);
    this.end = start + length;
  }
}

export function sizeOf({ view }: Block, row: number): number {
  return view.getInt32(row, true);
}

export function arrivalOf({ view }: Block, row: number): number {
  return view.getFloat64(row + ARRIVAL, true);
}

export function rareOf(block: Block, row: number): object | undefined {
  const at = row + CELLS;
  return block.bytes[at] === 0 ? undefined : JSON.parse(block.bytes.toString('utf8', at + 6, endOfCell(block, at)));
}

function endOfCell({ bytes, view }: Block, at: number): number {
  const length = bytes[at];
  return length === LONG ? at + 5 + view.getInt32(at + 1, true) : at + 1 + length;
}

/** Reads one column. A value that repeats gives the same term again, which lets operators compare pointers. */
export class CellReader {
  private readonly coded = new TermReader();
  private readonly cache = new TermCache((text) => {
    const sort = text.charCodeAt(0);
    return sort === CODED ? this.coded.terms(JSON.parse(text.slice(1)))[0] : termOf(sort, text.slice(1));
  });

  constructor(private readonly column: number) {}

  read(block: Block, row: number): Cell {
    let at = row + CELLS;
    for (let i = 0; i <= this.column; i++) at = endOfCell(block, at);
    const length = block.bytes[at];
    if (length === 0) return undefined;
    if (length !== LONG) return this.cache.get(block, at + 1, at + 1 + length);
    const end = endOfCell(block, at);
    if (block.bytes[at + 5] === CODED) return this.cache.get(block, at + 5, end);
    return this.coded.terms(JSON.parse(block.bytes.toString('utf8', at + 6, end)) as Code[]);
  }
}
