/** A saved value as compact bytes, which `decode` reads back exactly, in any process. */
import { QuadrillError } from '../../errors.ts';
import type { Saved } from '../../terms/saved.ts';
import { Kind, Term, XSD_INTEGER } from '../../terms/term.ts';
import {
  CHECKSUM_BYTES,
  crc32,
  DATATYPES,
  DEEPEST,
  LONGEST_SHARED,
  MOST_SCALE,
  SHORT,
  Tag,
  TextForm,
  VERSION,
} from './format.ts';

/** UTF-8 has no form for half of a pair. */
const LONE_SURROGATE = /\p{Surrogate}/u;
const USUAL_NUMERAL = /^(?!-[0.]*$)-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
const ZERO = '0'.charCodeAt(0);

/** The result has its buffer to itself, so it can be transferred to another thread. */
export function encode(value: Saved): Uint8Array {
  const writer = new Writer();
  writer.byte(VERSION);
  writer.value(value, 0);
  return writer.finish();
}

class Writer {
  private bytes = Buffer.allocUnsafe(1024);
  private end = 0;
  private readonly texts = new Map<string, number>();

  finish(): Uint8Array {
    this.makeRoom(CHECKSUM_BYTES);
    const end = this.bytes.writeUInt32LE(crc32(this.bytes, this.end), this.end);
    return new Uint8Array(this.bytes.subarray(0, end));
  }

  byte(byte: number): void {
    this.makeRoom(1);
    this.bytes[this.end++] = byte;
  }

  value(value: Saved, depth: number): void {
    if (depth > DEEPEST) throw new QuadrillError(`a state cannot be encoded: it is nested more than ${DEEPEST} deep`);
    if (typeof value === 'number') this.number(value);
    else if (value instanceof Term) this.term(value);
    else if (Array.isArray(value)) {
      if (value.length < SHORT) this.byte(Tag.ShortList + value.length);
      else this.tagged(Tag.List, value.length);
      for (let i = 0; i < value.length; i++) this.value(value[i], depth + 1);
    } else if (value === undefined) this.byte(Tag.Undefined);
    else if (value === null) this.byte(Tag.Null);
    else if (typeof value === 'boolean') this.byte(value ? Tag.True : Tag.False);
    else if (typeof value === 'string') this.taggedText(Tag.Text, value);
    else if (typeof value === 'bigint') {
      const digits = (value < 0 ? -value : value).toString(16);
      this.block(value < 0 ? Tag.NegativeBig : Tag.Big, Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex'));
    } else if (value instanceof Uint8Array) this.block(Tag.Bytes, value);
    else {
      const members = Object.entries(value);
      this.tagged(Tag.Object, members.length);
      for (const [name, member] of members) {
        this.text(name);
        this.value(member, depth + 1);
      }
    }
  }

  private number(value: number): void {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) {
      this.byte(Tag.Double);
      this.makeRoom(8);
      this.end = this.bytes.writeDoubleLE(Number.isNaN(value) ? Number.NaN : value, this.end);
    } else if (value < 0) this.tagged(Tag.NegativeWhole, -value);
    else if (value < Tag.ShortList) this.byte(value);
    else this.tagged(Tag.Whole, value);
  }

  private term(term: Term): void {
    const { kind, value, datatype, units } = term;
    if (kind === Kind.Iri) this.taggedText(Tag.Iri, value);
    else if (kind === Kind.Blank) this.taggedText(Tag.Blank, value);
    else if (kind === Kind.LanguageString) {
      this.taggedText(Tag.LanguageString, value);
      this.text(term.language);
    } else if (kind === Kind.String && value.length < SHORT && Buffer.byteLength(value) === value.length) {
      this.byte(Tag.ShortStringLiteral + value.length);
      this.makeRoom(value.length);
      for (let i = 0; i < value.length; i++) this.bytes[this.end++] = value.charCodeAt(i);
    } else if (kind === Kind.Integer && datatype === XSD_INTEGER && typeof units === 'number' && `${units}` === value) {
      this.byte(Tag.Integer);
      this.number(units);
    } else if (kind !== Kind.Decimal || !this.decimal(value)) {
      const usual = DATATYPES.indexOf(datatype);
      this.taggedText(usual < 0 ? Tag.Literal : Tag.UsualLiteral + usual, value);
      if (usual < 0) this.text(datatype);
    }
  }

  /** Goes by the text, since a computed decimal's own scale can be greater than the one that it is written with. */
  private decimal(text: string): boolean {
    if (text.length > MOST_SCALE || !USUAL_NUMERAL.test(text)) return false;
    const start = text[0] === '-' ? 1 : 0;
    let units = 0;
    let scale = 0;
    for (let i = start; i < text.length; i++) {
      const digit = text.charCodeAt(i) - ZERO;
      if (digit < 0) scale = text.length - i - 1;
      else units = 10 * units + digit;
    }
    if (!Number.isSafeInteger(units)) return false;
    this.tagged(Tag.Decimal, scale);
    this.number(start === 0 ? units : -units);
    return true;
  }

  private taggedText(tag: number, text: string): void {
    this.byte(tag);
    this.text(text);
  }

  private text(text: string): void {
    const earlier = text.length <= LONGEST_SHARED ? this.texts.get(text) : undefined;
    if (earlier !== undefined) {
      this.count(4 * earlier + TextForm.Earlier);
      return;
    }
    if (text.length <= LONGEST_SHARED) this.texts.set(text, this.texts.size);
    const encoding = LONE_SURROGATE.test(text) ? 'utf16le' : 'utf8';
    const length = Buffer.byteLength(text, encoding);
    this.count(4 * length + (encoding === 'utf8' ? TextForm.Utf8 : TextForm.Utf16));
    this.makeRoom(length);
    this.end += this.bytes.write(text, this.end, encoding);
  }

  private block(tag: number, bytes: Uint8Array): void {
    this.tagged(tag, bytes.length);
    this.makeRoom(bytes.length);
    this.bytes.set(bytes, this.end);
    this.end += bytes.length;
  }

  private tagged(tag: number, count: number): void {
    this.byte(tag);
    this.count(count);
  }

  /** Seven bits a byte, lowest first. */
  private count(count: number): void {
    let rest = count;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.byte(128 + (rest % 128));
    this.byte(rest);
  }

  private makeRoom(length: number): void {
    if (this.end + length <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.end + length));
    this.bytes.copy(larger, 0, 0, this.end);
    this.bytes = larger;
  }
}
