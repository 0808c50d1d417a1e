/**
 * Event time from its written form: ISO 8601 (https://www.rfc-editor.org/rfc/rfc3339#section-5.6, with the seconds,
 * the zone or the whole time of day left out), a count since the epoch, or a form that `isoText` rewrites. It works on
 * bytes, since every row of the reading benchmarks passes here twice. What is finer than a millisecond is cut off, towards the past.
 */

import { DAY, type Zone } from '../../engine/functions/scalar/time-zone.ts';
import type { Term } from '../../engine/terms/term.ts';
import { allocate, type Block, copyWords, isBlank, isDigit, QUOTE, SPACE, sameBytes, withRoom } from './bytes.ts';
import type { TimeUnit } from './options.ts';
import { isoText, plainCount, type TimeForm } from './time-forms.ts';

export { usualTimeField } from './time-field.ts';

const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const LOWER_CASE = 0x20;
const LETTER_T = 0x74;
const LETTER_Z = 0x7a;
/** So far below zero that any sum of digit pairs that holds it is negative. */
const NOT_DIGITS = -100_000;
/** How many more digits a count has in milliseconds. */
const DIGITS_TO_ADD: Readonly<Record<Exclude<TimeUnit, 'days' | 'date'>, number>> = { s: 3, ms: 0, us: -3, ns: -6 };
/** The year 10000: from there on, a count is in another unit than it was said to be. */
const FURTHEST = 253_402_300_800_000;
/** As `20220501120000`. As milliseconds, it would be some 600 years away. */
const PACKED_LENGTH = 14;

/** Milliseconds since the epoch, or undefined if the text is no time. With no zone in it or given, it is UTC. */
export function parseTime(text: string, zone?: Zone, form: TimeForm = {}): number | undefined {
  const bytes = Buffer.from(text);
  const time = readTime(bytes, 0, bytes.length, zone, form, Number.NaN);
  return Number.isNaN(time) ? undefined : time;
}

/** Stands for times that are written alike, but for the digits of their seconds and milliseconds. */
export interface Spelling {
  /** For the reader to keep what a `TimeSpelling` made of it. */
  term: Term | undefined;
}

/** The length of `2022-05-01T00:00:`. */
const TO_SECONDS = 17;
/** The length of `2022-05-01T`. */
const TO_HOURS = 11;

/** Reads one input's times. Where many sensors report, a time mostly differs from the one before in its seconds at most. */
export class TimeReader {
  /** That of the time that was read last. */
  spelling: Spelling = { term: undefined };
  private last = allocate(0);
  private length = -1;
  /** Where the last time's seconds or milliseconds end, and its minute. 0 unless they stand where ISO has them. */
  private digitsEnd = 0;
  minute = Number.NaN;
  /** Only then does a `TimeSpelling` leave the seconds out. */
  private isIso = false;
  /** Whether the last time is ISO in UTC, so that its day's other times follow from their digits. */
  private isUtc = false;

  constructor(
    private readonly zone: Zone | undefined,
    private readonly form: TimeForm = {},
  ) {}

  /** NaN if the bytes are no time. Blanks and quotes around it are passed over. */
  read(block: Block, start: number, end: number): number {
    const { bytes, view } = block;
    const { digitsEnd, last } = this;
    const length = end - start;
    if (length === this.length && sameBytes(view, start + digitsEnd, last.view, digitsEnd, length - digitsEnd)) {
      if (digitsEnd === 0) return this.minute;
      const within = sameBytes(view, start, last.view, 0, TO_SECONDS) ? withinMinute(bytes, start, digitsEnd) : -1;
      if (within >= 0) {
        if (!this.isIso) this.spelling = { term: undefined };
        return this.minute + within;
      }
      if (this.isUtc && this.moveWithinDay(block, start)) return this.minute + withinMinute(bytes, start, digitsEnd);
    }
    const time = readTime(bytes, start, end, this.zone, this.form, this.minute);
    this.last = withRoom(last, 0, length);
    copyWords(view, start, this.last.view, 0, length);
    this.length = length;
    this.spelling = { term: undefined };
    this.isIso =
      isDigit(bytes[start]) && bytes[start + 4] === MINUS && bytes[start + 7] === MINUS && isDigit(bytes[start + 9]);
    const hasSeconds =
      length >= 19 && bytes[start + 13] === COLON && bytes[start + 16] === COLON && withinMinute(bytes, start, 19) >= 0;
    // Hour 24 has only its first instant.
    if (Number.isNaN(time) || !hasSeconds || twoDigits(bytes, start + 11) === 24) this.digitsEnd = 0;
    else this.digitsEnd = length >= 23 && withinMinute(bytes, start, 23) >= 0 ? 23 : 19;
    this.minute = this.digitsEnd === 0 ? time : time - withinMinute(bytes, start, this.digitsEnd);
    const hasZ = length === this.digitsEnd + 1 && (bytes[end - 1] | LOWER_CASE) === LETTER_Z;
    this.isUtc =
      this.isIso && minuteOfDay(bytes, start) >= 0 && (hasZ || (length === this.digitsEnd && this.zone === undefined));
    return time;
  }

  /** Goes to the minute of a time of the same day, as the next in one sensor's file mostly is. False if it is none. */
  private moveWithinDay({ bytes, view }: Block, start: number): boolean {
    const { last } = this;
    if (!sameBytes(view, start, last.view, 0, TO_HOURS) || bytes[start + 16] !== COLON) return false;
    const minutes = minuteOfDay(bytes, start);
    if (minutes < 0 || withinMinute(bytes, start, this.digitsEnd) < 0) return false;
    this.minute += 60_000 * (minutes - minuteOfDay(last.bytes, 0));
    copyWords(view, start + TO_HOURS, last.view, TO_HOURS, TO_SECONDS - TO_HOURS);
    this.spelling = { term: undefined };
    return true;
  }
}

/** What an ISO time's hours and minutes say. Negative if they are none, or if the hour is 24. */
function minuteOfDay(bytes: Buffer, start: number): number {
  const hour = twoDigits(bytes, start + TO_HOURS);
  const minute = twoDigits(bytes, start + 14);
  return hour >>> 0 > 23 || minute >>> 0 > 59 || bytes[start + 13] !== COLON ? -1 : 60 * hour + minute;
}

/** The milliseconds that an ISO time's seconds say, and its fraction if the digits end at 23. Negative if they are none. */
function withinMinute(bytes: Buffer, start: number, digitsEnd: number): number {
  const second = twoDigits(bytes, start + TO_SECONDS);
  if (second >>> 0 > 59) return -1;
  if (digitsEnd < 23) return 1000 * second;
  if (bytes[start + 19] !== POINT || !isDigit(bytes[start + 22])) return -1;
  return 1000 * second + 10 * twoDigits(bytes, start + 20) + bytes[start + 22] - ZERO;
}

/** `near` is the time that was read before, or NaN. */
function readTime(
  bytes: Buffer,
  from: number,
  to: number,
  zone: Zone | undefined,
  form: TimeForm,
  near: number,
): number {
  let start = from;
  let end = to;
  while (start < end && isPadding(bytes[start])) start++;
  while (start < end && isPadding(bytes[end - 1])) end--;
  const time =
    end - start >= 10 && bytes[start + 4] === MINUS
      ? readIso(bytes, start, end, zone, near)
      : readEpoch(bytes, start, end, form.timeUnit);
  const mayBePacked = end - start === PACKED_LENGTH && time >= 19e12 && time < 22e12 && form.timeUnit === undefined;
  if (!Number.isNaN(time) && !mayBePacked) return time;
  const text = bytes.toString('utf8', start, end);
  const iso = isoText(text, form);
  const plain = Buffer.from(iso ?? plainCount(text) ?? '');
  return iso === undefined
    ? readEpoch(plain, 0, plain.length, form.timeUnit)
    : readIso(plain, 0, plain.length, zone, near);
}

export function isPadding(byte: number): boolean {
  return byte <= QUOTE && (byte === QUOTE || isBlank(byte));
}

function twoDigits(bytes: Buffer, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 > 9 || ones >>> 0 > 9 ? NOT_DIGITS : 10 * tens + ones;
}

function readIso(bytes: Buffer, start: number, end: number, zone: Zone | undefined, near: number): number {
  const year = 100 * twoDigits(bytes, start) + twoDigits(bytes, start + 2);
  if (bytes[start + 7] !== MINUS) return Number.NaN;
  let time = DAY * daysSinceEpoch(year, twoDigits(bytes, start + 5), twoDigits(bytes, start + 8));
  let at = start + 10;
  if (at + 6 <= end && ((bytes[at] | LOWER_CASE) === LETTER_T || bytes[at] === SPACE)) {
    const hour = twoDigits(bytes, at + 1);
    const minute = twoDigits(bytes, at + 4);
    if (bytes[at + 3] !== COLON || hour < 0 || minute >>> 0 > 59) return Number.NaN;
    let milliseconds = (60 * hour + minute) * 60_000;
    at += 6;
    if (at + 3 <= end && bytes[at] === COLON) {
      const second = twoDigits(bytes, at + 1);
      if (second >>> 0 > 59) return Number.NaN;
      milliseconds += 1000 * second;
      at += 3;
      if (at + 2 <= end && (bytes[at] === POINT || bytes[at] === COMMA) && isDigit(bytes[at + 1])) {
        let worth = 100;
        for (at++; at < end && isDigit(bytes[at]); at++, worth = (worth / 10) | 0) {
          milliseconds += worth * (bytes[at] - ZERO);
        }
      }
    }
    // 24:00:00 is the end of the day, in ISO 8601 and in XSD.
    if (milliseconds > DAY) return Number.NaN;
    time += milliseconds;
  }
  if (at < end) return time - readOffset(bytes, at, end);
  return zone === undefined || Number.isNaN(time) ? time : zone(time, near);
}

let lastDate = 19_700_101;
let lastDays = 0;

/** NaN for a date that the calendar lacks. */
function daysSinceEpoch(year: number, month: number, day: number): number {
  if ((year | month | day) < 0) return Number.NaN;
  const date = 10_000 * year + 100 * month + day;
  if (date === lastDate) return lastDays;
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const length = month === 2 ? (leap ? 29 : 28) : 30 + ((month + (month >> 3)) & 1);
  if (month < 1 || month > 12 || day < 1 || day > length) return Number.NaN;
  // Date.UTC takes years below 100 for 19xx, so ask 400 years on, when the calendar repeats after 146,097 days.
  lastDays = (Date.UTC(year + 400, month - 1, day) / DAY - 146_097) | 0;
  lastDate = date;
  return lastDays;
}

/** `Z`, `UTC`, `+02`, `+0200` or `+02:00`, with or without a blank before it, in milliseconds. */
function readOffset(bytes: Buffer, from: number, end: number): number {
  const at = bytes[from] === SPACE ? from + 1 : from;
  const length = end - at;
  const sign = bytes[at];
  if (length === 1 && (sign | LOWER_CASE) === LETTER_Z) return 0;
  if (sign !== PLUS && sign !== MINUS) return /^(?:UTC|GMT)$/.test(bytes.toString('latin1', at, end)) ? 0 : Number.NaN;
  if (length !== 3 && length !== 5 && !(length === 6 && bytes[at + 3] === COLON)) return Number.NaN;
  const hours = twoDigits(bytes, at + 1);
  const minutes = length === 3 ? 0 : twoDigits(bytes, end - 2);
  if (hours >>> 0 > 23 || minutes >>> 0 > 59) return Number.NaN;
  return (sign === MINUS ? -60_000 : 60_000) * (60 * hours + minutes);
}

/**
 * With no unit, up to 11 digits are seconds, 14 milliseconds, 17 microseconds and 20 nanoseconds. Exact, as no double is
 * parsed.
 */
function readEpoch(bytes: Buffer, start: number, end: number, unit: TimeUnit | undefined): number {
  if (unit === 'days' || unit === 'date') return Number.NaN;
  const negative = bytes[start] === MINUS;
  const first = negative ? start + 1 : start;
  let point = first;
  while (point < end && isDigit(bytes[point])) point++;
  const digits = point - first;
  if (digits === 0 || digits > 20 || (point < end && bytes[point] !== POINT && bytes[point] !== COMMA))
    return Number.NaN;
  let wanted = digits + (unit ? DIGITS_TO_ADD[unit] : digits <= 11 ? 3 : digits <= 14 ? 0 : digits <= 17 ? -3 : -6);
  let time = 0;
  let finer = false;
  for (let at = first; at < end; at++) {
    if (at === point) continue;
    if (!isDigit(bytes[at])) return Number.NaN;
    if (wanted-- > 0) time = 10 * time + (bytes[at] - ZERO);
    else finer ||= bytes[at] !== ZERO;
  }
  for (; wanted > 0; wanted--) time *= 10;
  if (time >= FURTHEST) return Number.NaN;
  return negative ? 0 - time - (finer ? 1 : 0) : time;
}

/** Why a value gives no event time. */
export function timeFault(
  field: string,
  value: string,
  advice = 'write it as 2022-05-01T12:00:00Z or as seconds since 1970',
): string {
  if (value.trim() === '') return `no time in "${field}"`;
  const shown = JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  return `${shown} in "${field}" is not a valid time; ${advice}`;
}
