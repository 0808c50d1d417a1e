/**
 * Arithmetic on dates, times and durations: https://github.com/w3c/sparql-dev/blob/main/SEP/SEP-0002/sep-0002.md
 * and https://www.w3.org/TR/xpath-functions-31/#dateTime-arithmetic
 */
import { addMonths, type Moment, momentOf, momentText } from '../../terms/date-time.ts';
import { type Duration, durationText, negateDuration, scanDuration } from '../../terms/duration.ts';
import { addExact, divideExact, type Exact, exactOf, roundExact, subtractExact, whole } from '../../terms/exact.ts';
import { literal } from '../../terms/literal.ts';
import { decimal, Kind, type Term, XSD_DAY_TIME_DURATION, XSD_DURATION, XSD_TIME } from '../../terms/term.ts';
import type { Value } from '../definition.ts';
import { boundedProduct } from './product.ts';

export function durationOf(term: Term): Duration | undefined {
  return term.kind === Kind.Other ? scanDuration(term.value, term.datatype) : undefined;
}

export function momentTerm(moment: Moment): Value {
  const text = momentText(moment);
  return text === undefined ? undefined : literal(text, moment.datatype);
}

export function durationTerm(duration: Duration): Value {
  const text = durationText(duration);
  return text === undefined ? undefined : literal(text, duration.datatype);
}

export function dayTimeDuration(seconds: Exact): Value {
  return durationTerm({ datatype: XSD_DAY_TIME_DURATION, months: 0, seconds });
}

export function shift(moment: Moment, duration: Duration): Moment {
  return { ...moment, seconds: addExact(addMonths(moment, duration.months).seconds, duration.seconds) };
}

export function addTemporal(a: Term, b: Term): Value {
  const right = durationOf(b);
  if (right !== undefined) return addDuration(a, right);
  const left = durationOf(a);
  return left && addDuration(b, left);
}

export function subtractTemporal(a: Term, b: Term): Value {
  const duration = durationOf(b);
  if (duration !== undefined) return addDuration(a, negateDuration(duration));
  const [end, start] = [momentOf(a), momentOf(b)];
  if (end === undefined || end.datatype !== start?.datatype) return undefined;
  return dayTimeDuration(subtractExact(end.seconds, start.seconds));
}

export function negateTemporal(a: Term): Value {
  const duration = durationOf(a);
  return duration && durationTerm(negateDuration(duration));
}

export function multiplyTemporal(a: Term, b: Term): Value {
  const [duration, factor] = a.isNumeric ? [durationOf(b), exactOf(a)] : [durationOf(a), exactOf(b)];
  return duration && factor && scaled(duration, (part) => boundedProduct(part, factor));
}

export function divideTemporal(a: Term, b: Term): Value {
  const duration = durationOf(a);
  if (duration === undefined) return undefined;
  const divisor = exactOf(b);
  if (divisor === undefined) return ratio(duration, durationOf(b));
  return divisor.units === 0 ? undefined : scaled(duration, (part) => divideExact(part, divisor));
}

function addDuration(term: Term, duration: Duration): Value {
  const moment = momentOf(term);
  if (moment !== undefined) {
    return moment.datatype === XSD_TIME && duration.months !== 0 ? undefined : momentTerm(shift(moment, duration));
  }
  const other = durationOf(term);
  if (other === undefined) return undefined;
  return durationTerm({
    datatype: other.datatype === duration.datatype ? other.datatype : XSD_DURATION,
    months: other.months + duration.months,
    seconds: addExact(other.seconds, duration.seconds),
  });
}

function scaled(duration: Duration, scale: (part: Exact) => Exact | undefined): Value {
  const [months, seconds] = [scale(whole(duration.months)), scale(duration.seconds)];
  return months && seconds && durationTerm({ ...duration, months: Number(roundExact(months)), seconds });
}

/** Months have no fixed length, so both durations must be all months or all seconds. */
function ratio(a: Duration, b: Duration | undefined): Value {
  if (b === undefined) return undefined;
  const inSeconds = a.months === 0 && b.months === 0;
  if (!inSeconds && (a.seconds.units !== 0 || b.seconds.units !== 0)) return undefined;
  const [dividend, divisor] = inSeconds ? [a.seconds, b.seconds] : [whole(a.months), whole(b.months)];
  if (divisor.units === 0) return undefined;
  const { units, scale } = divideExact(dividend, divisor);
  return decimal(units, scale);
}
