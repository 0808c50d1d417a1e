/** The two kinds of time that a series can have in a query, and their terms. Date-times are whole milliseconds. */
import { isTime, SeriesError } from '../../analytics/series/series.ts';
import { parseDuration } from '../../language/duration.ts';
import { asDateTime } from '../../terms/date-time.ts';
import { isDurationType, scanDuration } from '../../terms/duration.ts';
import { dateTime, double, integer, Kind, type Term, XSD_DATE } from '../../terms/term.ts';
import type { Value } from '../definition.ts';

export type Axis = 'number' | 'dateTime';

export const ANY_TIME = 'a number, an xsd:dateTime or an xsd:date';

/** That of a JavaScript date, on either side of the epoch. */
const CALENDAR_SPAN = 8.64e15;

export function isAxis(word: unknown): word is Axis {
  return word === 'number' || word === 'dateTime';
}

export function fitsAxis(axis: Axis, time: unknown): boolean {
  return isTime(time) && (axis === 'number' || (Number.isInteger(time) && Math.abs(time) <= CALENDAR_SPAN));
}

/** Undefined for what is not a time. A date stands for its first instant. */
export function axisOf(time: Value): Axis | undefined {
  const axis = time?.isNumeric ? 'number' : time?.kind === Kind.DateTime || isDate(time) ? 'dateTime' : undefined;
  return axis && fitsAxis(axis, time?.number) ? axis : undefined;
}

function isDate(time: Value): boolean {
  return time?.datatype === XSD_DATE && asDateTime(time.value, XSD_DATE) !== undefined;
}

export function timeTerm(axis: Axis, time: number): Term {
  return axis === 'dateTime' ? dateTime(time) : Number.isSafeInteger(time) ? integer(time) : double(time);
}

export function readTime(time: Term, axis = axisOf(time)): number {
  if (axis !== undefined && axisOf(time) === axis) return time.number;
  const wanted = axis === undefined ? ANY_TIME : `a ${axis}, as those of the series are`;
  throw new SeriesError(`a time must be ${wanted}`);
}

export interface Step {
  readonly axis: Axis;
  readonly length: number;
}

/** A number is a step between numbers, and a duration one between date-times. */
export function readStep(step: Term): Step {
  const length = step.isNumeric ? step.number : millisecondsOf(step);
  if (isTime(length) && length > 0) return { axis: step.isNumeric ? 'number' : 'dateTime', length };
  throw new SeriesError('a step must be a number above 0, or a duration in whole milliseconds such as "1m"');
}

export function lengthOn(axis: Axis, step: Step): number {
  if (step.axis === axis) return step.length;
  throw new SeriesError(
    axis === 'number'
      ? 'the times are numbers, so the step must be a number too'
      : 'the times are date-times, so the step must be a duration such as "1m"',
  );
}

function millisecondsOf({ kind, value, datatype }: Term): number | undefined {
  const isDuration = isDurationType(datatype) && scanDuration(value, datatype) !== undefined;
  return kind === Kind.String || isDuration ? parseDuration(value) : undefined;
}
