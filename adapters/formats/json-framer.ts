/**
 * Finds the records of a JSON input: objects that stand one a line, pretty-printed, back to back, or in arrays. It reads
 * into a line that is not whole yet, so an array on one line is not held either.
 *
 * Invariant: what is found does not depend on where the pieces of the input end.
 */
import { isUtf8 } from 'node:buffer';
import { isBlank, isLineEnd, SPACE, skipBlanks } from './bytes.ts';
import { type Damage, findDamage } from './json-damage.ts';
import { type JsonRecord, MOST_KEYS } from './json-record.ts';
import { CLOSE_ARRAY, CLOSE_OBJECT, COMMA, DEEPEST, OPEN_ARRAY, OPEN_OBJECT, passed } from './json-syntax.ts';
import type { LineBuffer } from './line-buffer.ts';
import { NOT_UTF8 } from './scanner.ts';

export const Found = { Record: 0, Fault: 1, Nothing: 2 } as const;
export type Found = (typeof Found)[keyof typeof Found];

const CONTROL_Z = 0x1a;
/** No token that breaks off fails further than this from where it does. */
const LONGEST_WORD = 10;
/** An unfinished record is read anew when more arrives. From this size on, only when that is likely to pay. */
const LONG_RECORD = 1 << 18;

export class JsonFramer {
  /** Of what was found last. */
  start = 0;
  end = 0;
  line = 0;
  fault = '';
  /** The line of an array's bracket while that is open, or else 0. */
  arrayLine = 0;
  /** How many blanks the current line starts with. */
  private indent = 0;
  private atLineStart = true;
  /** Reading may start in the middle of an array, and then only this tells of it. */
  private hasPassedComma = false;
  /** How many bytes were too few for the record at hand. */
  private tried = 0;

  constructor(
    private readonly lines: LineBuffer,
    private readonly record: JsonRecord,
  ) {}

  /** Whether no array is open, or may be. */
  get isBetweenLines(): boolean {
    return this.arrayLine === 0 && !this.hasPassedComma;
  }

  next(): Found {
    const { lines } = this;
    // The parser needs no other bound than this byte.
    lines.bytes[lines.end] = 0;
    if (!this.passGap() || (this.tried > LONG_RECORD && !this.isWorthRetrying())) return Found.Nothing;
    const start = lines.at;
    const lineEnds = passed.lineEnds;
    const end = this.record.split(lines, start);
    if (end < 0) return this.takeDamage(start, ~end);
    const follower = isLineEnd(lines.bytes[end]) ? -1 : this.strayAfter(end);
    return follower < 0 ? this.take(start, end, passed.lineEnds - lineEnds, '') : this.takeDamage(start, follower);
  }

  /** Moves past what stands between records. False if the bytes at hand end there. */
  private passGap(): boolean {
    const { lines } = this;
    const { bytes } = lines;
    for (;;) {
      lines.start = lines.at;
      if (lines.limit < lines.at) lines.limit = lines.at;
      if (lines.at >= lines.end) return false;
      const byte = bytes[lines.at];
      if (isLineEnd(byte)) {
        lines.passLineEnd(lines.at);
        this.indent = 0;
        this.atLineStart = true;
      } else if (isBlank(byte)) {
        if (this.atLineStart) this.indent++;
        lines.at++;
      } else {
        this.atLineStart = false;
        if (byte === OPEN_OBJECT) return true;
        this.hasPassedComma ||= byte === COMMA;
        if (byte === COMMA || byte === CONTROL_Z) lines.at++;
        else if (lines.lineStart() > lines.at) lines.at = lines.lineStart();
        else if (!this.passBracket()) return true;
      }
    }
  }

  /** A bracket with anything but an object after it on its line is no array of records, as in `[INFO] started`. */
  private passBracket(): boolean {
    const { lines } = this;
    const { bytes, at } = lines;
    const next = bytes[skipBlanks(bytes, at + 1)];
    if (this.arrayLine > 0 && bytes[at] === CLOSE_ARRAY) this.arrayLine = 0;
    else if (bytes[at] === OPEN_ARRAY && (next === OPEN_OBJECT || next === CLOSE_ARRAY || isLineEnd(next))) {
      if (this.arrayLine > 0 && next !== OPEN_OBJECT) return false;
      this.arrayLine = lines.line;
    } else return false;
    lines.at++;
    return true;
  }

  /** Where something stands after an object that shows it to be a part of a damaged record, or −1. */
  private strayAfter(end: number): number {
    const { bytes } = this.lines;
    let at = skipBlanks(bytes, end);
    if (bytes[at] === COMMA) {
      if (this.arrayLine > 0) return -1;
      at = skipBlanks(bytes, at + 1);
    }
    if (bytes[at] === CLOSE_ARRAY) return this.arrayLine > 0 || this.hasPassedComma ? -1 : at;
    return isLineEnd(bytes[at]) || bytes[at] === OPEN_OBJECT ? -1 : at;
  }

  private isWorthRetrying(): boolean {
    const { bytes, at, end, ended } = this.lines;
    let last = end - 1;
    while (last > at && (bytes[last] <= SPACE || bytes[last] === COMMA)) last--;
    return ended || end - at > 1.5 * this.tried || bytes[last] === CLOSE_OBJECT || bytes[last] === CLOSE_ARRAY;
  }

  private wait(): Found {
    this.tried = this.lines.end - this.lines.at;
    return Found.Nothing;
  }

  private take(start: number, end: number, lineEnds: number, fault: string): Found {
    const { lines } = this;
    // The rest of an unfinished line may yet show it to be in another encoding.
    if (end > lines.limit && !isUtf8(lines.bytes.subarray(start, end))) return this.wait();
    this.fault = lines.isUtf8(start, end) ? fault : NOT_UTF8;
    this.start = start;
    this.end = lines.at = end;
    if (lines.limit < end) lines.limit = end;
    this.line = lines.line;
    lines.line += lineEnds;
    this.tried = 0;
    return this.fault === '' ? Found.Record : Found.Fault;
  }

  private takeDamage(start: number, failure: number): Found {
    const { lines } = this;
    if (!lines.ended && failure >= lines.limit && failure + LONGEST_WORD > lines.end) return this.wait();
    const damage = findDamage(lines, start, this.indent, this.arrayLine > 0);
    if (damage === undefined) return this.wait();
    return this.take(start, damage.end, this.lineEndsIn(start, damage.end), this.explain(start, failure, damage));
  }

  private explain(start: number, failure: number, { end, depth }: Damage): string {
    const { lines } = this;
    if (lines.bytes[start] !== OPEN_OBJECT) return 'this is not a JSON object; write each record as {"name": value, …}';
    if (depth > DEEPEST) return `the record is nested more than ${DEEPEST} deep`;
    if (this.record.tooWide) return `the record has more than ${MOST_KEYS} keys`;
    if (failure >= end) return 'the record is not valid JSON: it breaks off';
    const lineEnds = this.lineEndsIn(start, failure);
    const [found] = lines.text(failure, Math.min(end, failure + 20)).split(/[\r\n]/);
    const shown = found === '' ? 'line end' : JSON.stringify(found).replace(/\p{Cc}/gu, ' ');
    const isSpare = /^[}\]]/.test(found) && lines.text(start, failure).trimEnd().endsWith(',');
    const what = isSpare ? `comma before "${found[0]}"` : shown;
    return `the record is not valid JSON: unexpected ${what}${lineEnds > 0 ? ` in line ${lines.line + lineEnds}` : ''}`;
  }

  private lineEndsIn(start: number, end: number): number {
    return this.lines.bytes.toString('latin1', start, end).match(/\r\n?|\n/g)?.length ?? 0;
  }
}
