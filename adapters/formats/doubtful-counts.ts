/** Times that can be read as counts since 1970, but are as likely a spreadsheet's days or dates without their dashes. */
import type { Place } from '../../engine/errors.ts';
import { DAY } from '../../engine/functions/scalar/time-zone.ts';
import { parseTime } from './event-time.ts';
import { AmbiguousTime } from './time-rules.ts';

/** A time as it was read with no unit given, and any text that holds it as it was written. */
export interface ReadTime {
  readonly time: number;
  readonly text: string;
}

/** So many of an input's or a message's first times are judged. */
export const JUDGED_TIMES = 20;
/** From 1982 to 2064. */
const DAYS = /^[3-5]\d{4}$/;
const PACKED = /^(?:19|20)(?:\d\d){3,5}$/;

/** Stops the run if all of an input's first times have the same other reading. */
export function refuseDoubtfulCounts(sample: readonly ReadTime[], at: Place): void {
  const doubt = doubtOfCounts(sample);
  if (doubt !== undefined) throw new AmbiguousTime(doubt, at);
}

/** What to tell the user, if all of the times have the same other reading. */
export function doubtOfCounts(sample: readonly ReadTime[]): string | undefined {
  const [first, ...others] = sample.map(otherReading);
  if (first === undefined || others.some((other) => other?.unit !== first.unit)) return undefined;
  const meaning = first.unit === 'days' ? "a spreadsheet's day number" : 'a date without its dashes';
  const advice = `give --time-unit ${first.unit}, or the unit of the count, such as --time-unit s`;
  return `the time ${first.digits} may be ${meaning} or a count since 1970; ${advice}`;
}

/** Quick enough for every message. As counts, those forms are before 1977 or in the future, from 2030 on. */
export function mayBeDoubtful(time: number): boolean {
  return time < 2.1e11 || (time >= 1.9e12 && time >= Date.now() + DAY);
}

function otherReading({ time, text }: ReadTime): { digits: string; unit: 'days' | 'date' } | undefined {
  const counts = [String(time).length === 12 ? time : [], Math.floor(time / 1000)].flat().map(String);
  const digits = text.match(/\d+/g)?.find((run) => counts.includes(run));
  if (digits === undefined || !mayBeDoubtful(time)) return undefined;
  if (DAYS.test(digits)) return { digits, unit: 'days' };
  const isDate = PACKED.test(digits) && parseTime(digits, undefined, { timeUnit: 'date' }) !== undefined;
  return isDate ? { digits, unit: 'date' } : undefined;
}
