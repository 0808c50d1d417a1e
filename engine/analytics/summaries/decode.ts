/**
 * Reads what `encode` wrote. The bytes may come from anywhere.
 *
 * Invariant: it gives a value or throws a `DamagedError`, in time and memory that grow with the number of bytes alone.
 */
import { spend } from '../../functions/meter.ts';
import { literal } from '../../terms/literal.ts';
import type { Saved } from '../../terms/saved.ts';
import { DamagedError } from '../../terms/shape.ts';
import { blank, integer, iri, languageString, string, type Term, XSD_DECIMAL } from '../../terms/term.ts';
import {
  CHECKSUM_BYTES,
  crc32,
  DATATYPES,
  DEEPEST,
  LONGEST_SHARED,
  MOST_SCALE,
  Tag,
  TextForm,
  VERSION,
} from './format.ts';

export const MOST_BYTES = 16 * 2 ** 20;

/** Measurements repeat from one summary to the next. This serves the `workers` benchmark. */
const recentDecimals = new Array<Term | undefined>(1 << 13).fill(undefined);

export function decode(given: Uint8Array, mostBytes: number = MOST_BYTES): Saved {
  const bytes = Buffer.from(given.buffer, given.byteOffset, given.length);
  const end = bytes.length - CHECKSUM_BYTES;
  if (bytes.length > mostBytes) refuse(`it has ${bytes.length} bytes, and the limit is ${mostBytes}`);
  if (end < 2) refuse('it is cut short');
  const isIntact = bytes.readUInt32LE(end) === crc32(bytes, end);
  if (!isIntact) refuse('its checksum is wrong, so it is damaged, cut short or no summary at all');
  if (bytes[0] !== VERSION) refuse(`it has format ${bytes[0]}, and this Quadrill reads format ${VERSION}`);
  return new Reader(bytes, end).whole();
}

function refuse(reason: string): never {
  throw new DamagedError(`a summary cannot be read: ${reason}`);
}

class Reader {
  private at = 1;
  private readonly texts: string[] = [];

  constructor(
    private readonly bytes: Buffer,
    private readonly end: number,
  ) {}

  whole(): Saved {
    const value = this.value(0);
    if (this.at < this.end) this.fail('bytes follow its end');
    return value;
  }

  private value(depth: number): Saved {
    if (depth > DEEPEST) this.fail(`it is nested more than ${DEEPEST} deep`);
    const tag = this.bytes[this.skip(1)];
    if (tag < Tag.ShortList) return tag;
    if (tag < Tag.ShortStringLiteral) return this.shortList(tag - Tag.ShortList, depth);
    if (tag < Tag.Undefined)
      return string(this.bytes.toString('latin1', this.skip(tag - Tag.ShortStringLiteral), this.at));
    switch (tag) {
      case Tag.Undefined:
        return undefined;
      case Tag.Null:
        return null;
      case Tag.False:
      case Tag.True:
        return tag === Tag.True;
      case Tag.Whole:
        return this.count();
      case Tag.NegativeWhole:
        return 0 - this.count();
      case Tag.Double:
        return this.bytes.readDoubleLE(this.skip(8));
      case Tag.Big:
        return this.big();
      case Tag.NegativeBig:
        return -this.big();
      case Tag.Text:
        return this.text();
      case Tag.Bytes:
        return new Uint8Array(this.bytes.subarray(this.skip(this.count()), this.at));
      case Tag.List:
        return this.list(this.count(), depth);
      case Tag.Object:
        return this.object(depth);
      case Tag.Iri:
        return iri(this.text());
      case Tag.Blank:
        return blank(this.text());
      case Tag.LanguageString:
        return languageString(this.text(), this.text());
      case Tag.Literal:
        return literal(this.text(), this.text());
      case Tag.Integer:
        return integer(this.units(depth));
      case Tag.Decimal:
        return this.decimal(this.count(), this.units(depth));
      default: {
        const datatype = DATATYPES[tag - Tag.UsualLiteral] ?? this.fail(`no value starts with ${tag}`);
        return literal(this.text(), datatype);
      }
    }
  }

  /** A list that grows by `push` would take room for 17 items. */
  private shortList(length: number, depth: number): Saved[] {
    const items = new Array<Saved>(length);
    spend(1);
    for (let i = 0; i < length; i++) items[i] = this.value(depth + 1);
    return items;
  }

  private list(length: number, depth: number): Saved[] {
    // It grows with what is read, since the length may be a lie.
    const items: Saved[] = [];
    spend(1);
    for (let i = 0; i < length; i++) items.push(this.value(depth + 1));
    return items;
  }

  private object(depth: number): Saved {
    const members: [string, Saved][] = [];
    for (let left = this.count(); left > 0; left--) members.push([this.text(), this.value(depth + 1)]);
    return Object.fromEntries(members);
  }

  private units(depth: number): number {
    const tag = this.bytes[this.at];
    if (tag >= Tag.ShortList && tag !== Tag.Whole && tag !== Tag.NegativeWhole) this.fail('a number has no digits');
    return this.value(depth) as number;
  }

  private decimal(scale: number, units: number): Term {
    const slot = (units + 1021 * scale) & (recentDecimals.length - 1);
    const recent = recentDecimals[slot];
    if (recent !== undefined && recent.units === units && recent.scale === scale) return recent;
    const made = literal(this.numeral(scale, units), XSD_DECIMAL);
    recentDecimals[slot] = made;
    return made;
  }

  private numeral(scale: number, units: number): string {
    if (scale > MOST_SCALE) this.fail('a decimal has too many places');
    const digits = String(Math.abs(units)).padStart(scale + 1, '0');
    return (units < 0 ? '-' : '') + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
  }

  private big(): bigint {
    return BigInt(`0x0${this.bytes.toString('hex', this.skip(this.count()), this.at)}`);
  }

  private text(): string {
    const head = this.count();
    const form = head % 4;
    const number = (head - form) / 4;
    if (form === TextForm.Earlier) return this.texts[number] ?? this.fail('it refers to a text that it does not hold');
    if (form > TextForm.Earlier) this.fail('a text has an unknown form');
    const text = this.bytes.toString(form === TextForm.Utf8 ? 'utf8' : 'utf16le', this.skip(number), this.at);
    if (text.length <= LONGEST_SHARED) this.texts.push(text);
    return text;
  }

  private count(): number {
    let count = 0;
    for (let unit = 1; unit < 2 ** 53; unit *= 128) {
      const byte = this.bytes[this.skip(1)];
      count += (byte & 127) * unit;
      if (byte < 128 && Number.isSafeInteger(count)) return count;
    }
    return this.fail('a number is too large');
  }

  /** Gives where the skipped bytes start. */
  private skip(length: number): number {
    if (length > this.end - this.at) this.fail('it ends in the middle of a value');
    this.at += length;
    return this.at - length;
  }

  private fail(reason: string): never {
    return refuse(`${reason}, at byte ${this.at}`);
  }
}
