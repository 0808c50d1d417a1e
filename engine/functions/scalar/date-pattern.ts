/**
 * Dates by pattern, in the letters of Unicode and Java (https://unicode.org/reports/tr35/tr35-dates.html#Date_Field_Symbol_Table).
 *
 * Invariant: the machine's zone and locale play no part. Names are English, and a time with no zone is in UTC.
 */
import { MAX_ZONE, scanDateTime, zoneText } from '../../terms/date-time.ts';
import { dateTime, type Term, XSD_DATE_TIME } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import type { ScalarFunction, Value } from '../definition.ts';
import { setting } from './settings.ts';
import { parseZone, type Zone } from './time-zone.ts';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const TOKEN = /''|'(?:[^']|'')*'|([A-Za-z])\1*|[^']/gsu;
/** POSIX's rule: 69 is 1969, and 68 is 2068. */
const FIRST_SHORT_YEAR = 69;
const UTC: Zone = (wallClock) => wallClock;

/** Four digits, for a year of two or four. */
export function fullYear(year: string): string {
  return (year.length > 2 ? '' : Number(year) < FIRST_SHORT_YEAR ? '20' : '19') + year;
}

/** From 1, for a month's name or its start. 0 if it is neither. */
export function monthNamed(name: string): number {
  return 1 + MONTHS.findIndex((month) => month.startsWith(name.toLowerCase()));
}

/** The group of a regular expression that reads a letter, repeated `count` times. Each has a bounded width. */
function groupOf(letter: string, count: number): string {
  const digits = count === 1 ? '\\d{1,2}' : '\\d{2}';
  if ('yu'.includes(letter)) return `(?<year>\\d{${count === 2 ? 2 : 4}})`;
  if ('ML'.includes(letter)) return count > 2 ? '(?<monthName>[a-z]{3,9})' : `(?<month>${digits})`;
  if ('XxZz'.includes(letter)) return '(?<offset>Z|UTC|GMT|(?:UTC|GMT)?[+-]\\d\\d(?::?\\d\\d)?)';
  const groups: Readonly<Record<string, string>> = {
    d: `(?<day>${digits})`,
    E: '(?<weekday>(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6})',
    H: `(?<hour>${digits})`,
    h: `(?<halfHour>${digits})`,
    a: '(?<half>[ap]m)',
    m: `(?<minute>${digits})`,
    s: `(?<second>${digits})`,
    S: '(?<fraction>\\d{1,9})',
  };
  if (letter in groups) return groups[letter];
  throw new Error(`unknown pattern letter "${letter}"; use y M d E H h a m s S X, and put other letters in 'quotes'`);
}

function compilePattern(pattern: string): RegExp {
  const wrong = (what: string): Error => new Error(`the pattern "${pattern}" ${what}`);
  if (/%[A-Za-z]/.test(pattern)) throw wrong('is for strftime; write it as in yyyy-MM-dd HH:mm:ss');
  const tokens = pattern.match(TOKEN) ?? [];
  if (tokens.join('') !== pattern) throw wrong('has a quote that is never closed');
  const parts = tokens.map((token) => {
    if (/^[A-Za-z]/.test(token)) return groupOf(token[0], token.length);
    const text = token === "''" ? "'" : token.replace(/^'|'$/g, '').replaceAll("''", "'");
    return text.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&');
  });
  const letters = tokens.map(([first]) => first.replace('u', 'y').replace('L', 'M').replace(/[xZz]/, 'X'));
  const twice = letters.find((letter, i) => /[A-Za-z]/.test(letter) && letters.indexOf(letter) < i);
  if (twice !== undefined) throw wrong(`has "${twice}" twice; MM is the month and mm the minute`);
  if (![...'yMd'].every((letter) => letters.includes(letter)))
    throw wrong('needs a year (y), a month (M) and a day (d)');
  if (letters.includes('h') !== letters.includes('a')) throw wrong('needs h and a together; for 0 to 23, write HH');
  return new RegExp(`^${parts.join('')}$`, 'i');
}

/** The text of an xsd:dateTime with no zone, which may still be a day that does not exist. */
function wallClockText(found: Readonly<Record<string, string | undefined>>): string | undefined {
  const { year = '', monthName, halfHour, half, fraction } = found;
  const month = found.month ?? monthNamed(monthName ?? '');
  if (Number(halfHour) < 1 || Number(halfHour) > 12) return undefined;
  const hour = half === undefined ? found.hour : (Number(halfHour) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0);
  const [MM, dd, HH, mm, ss] = [month, found.day, hour, found.minute, found.second].map((value) =>
    String(value ?? 0).padStart(2, '0'),
  );
  return `${fullYear(year)}-${MM}-${dd}T${HH}:${mm}:${ss}${fraction ? `.${fraction}` : ''}`;
}

function zoneNamed(name: string): Zone {
  return parseZone(name) ?? UTC;
}

/** The result keeps the local time and says its offset. An offset in the text comes before the zone. */
function parseDate(text: string, pattern: RegExp, zone: Zone): Value {
  const found = pattern.exec(text.trim())?.groups;
  const local = found && wallClockText(found);
  const wallClock = local ? scanDateTime(local, XSD_DATE_TIME) : undefined;
  if (found === undefined || wallClock === undefined) return undefined;
  const [, sign = '+', hours = '00', minutes = '00'] = /([+-])(\d\d):?(\d\d)?/.exec(found.offset ?? '') ?? [];
  if (found.offset !== undefined) {
    return scanDateTime(local + (hours + minutes === '0000' ? 'Z' : `${sign}${hours}:${minutes}`), XSD_DATE_TIME);
  }
  const instant = zone(wallClock.number);
  const offset = (wallClock.number - instant) / 60_000;
  // Local mean times, before zones were agreed, have offsets that XSD cannot write.
  const writable = Number.isInteger(offset) && Math.abs(offset) <= MAX_ZONE;
  return writable ? scanDateTime(local + zoneText(offset), XSD_DATE_TIME) : dateTime(instant);
}

export const PARSE_DATE: ScalarFunction = {
  kind: 'scalar',
  name: `${QF}parseDate`,
  arity: [2, 3],
  prepare({ constants }) {
    const [patternOf, zoneOf] = [setting(constants[1], compilePattern), setting(constants[2], zoneNamed)];
    return (text, patternText, zoneName?: Term) => {
      const [pattern, zone] = [patternOf(patternText), zoneName === undefined ? UTC : zoneOf(zoneName)];
      return text.isLiteral && pattern && zone ? parseDate(text.value, pattern, zone) : undefined;
    };
  },
};

/** Reads texts by one pattern, in UTC unless they say otherwise. Throws for a wrong pattern. */
export function dateReader(pattern: string): (text: string) => Value {
  const compiled = compilePattern(pattern);
  return (text) => parseDate(text, compiled, UTC);
}
