/** Functions on dates and times (https://www.w3.org/TR/sparql11-query/#func-date-time), and those on event time. */
import { MAX_ZONE, type Moment, momentOf, secondsOfMinute, wallClock, zoneText } from '../../terms/date-time.ts';
import { addExact, compareExact, truncateExact, whole } from '../../terms/exact.ts';
import { literal } from '../../terms/literal.ts';
import { dateTime, integer, Kind, string, type Term, XSD_DATE, XSD_TIME } from '../../terms/term.ts';
import { C_SPARQL, QF, XSD } from '../../terms/vocabulary.ts';
import type { ScalarFunction, Value } from '../definition.ts';
import { exactNumber } from './arithmetic.ts';
import { dayTimeDuration, durationOf, momentTerm } from './date-arithmetic.ts';
import { pure } from './define.ts';

/** Reads a part of a moment. `lacking` is the datatype that has no such part. */
function accessor(name: string, lacking: string | undefined, read: (moment: Moment) => Value): ScalarFunction {
  return pure(name, (a) => {
    const moment = momentOf(a);
    return moment === undefined || moment.datatype === lacking ? undefined : read(moment);
  });
}

/** https://www.w3.org/TR/xpath-functions-31/#func-adjust-dateTime-to-timezone; the empty string takes the zone away. */
function adjust(a: Term, offset: Term): Value {
  const moment = momentOf(a);
  const removes = offset.kind === Kind.String && offset.value === '';
  const zone = removes ? undefined : zoneOf(offset);
  if (moment === undefined || (zone === undefined && !removes)) return undefined;
  // From one zone to another the instant stays. To or from no zone, the clock's reading does.
  const minutes = zone === undefined || moment.zone === undefined ? (moment.zone ?? 0) - (zone ?? 0) : 0;
  return momentTerm({ datatype: moment.datatype, seconds: addExact(moment.seconds, whole(minutes * 60)), zone });
}

function zoneOf(offset: Term): number | undefined {
  const duration = durationOf(offset);
  if (duration?.months !== 0) return undefined;
  const zone = Math.trunc(Number(truncateExact(duration.seconds)) / 60);
  return Math.abs(zone) <= MAX_ZONE && compareExact(duration.seconds, whole(zone * 60)) === 0 ? zone : undefined;
}

function eventTime(name: string, termOf: (time: number) => Term): ScalarFunction {
  return {
    kind: 'scalar',
    name,
    arity: [1, 3],
    varies: 'report',
    readsEventTime: true,
    prepare: (_, environment) => (subject, predicate, object) => {
      const time = environment.eventTime(subject, predicate, object);
      return time === undefined ? undefined : termOf(time);
    },
  };
}

export const DATE_FUNCTIONS: readonly ScalarFunction[] = [
  accessor('YEAR', XSD_TIME, (moment) => integer(wallClock(moment).getUTCFullYear())),
  accessor('MONTH', XSD_TIME, (moment) => integer(wallClock(moment).getUTCMonth() + 1)),
  accessor('DAY', XSD_TIME, (moment) => integer(wallClock(moment).getUTCDate())),
  accessor('HOURS', XSD_DATE, (moment) => integer(wallClock(moment).getUTCHours())),
  accessor('MINUTES', XSD_DATE, (moment) => integer(wallClock(moment).getUTCMinutes())),
  accessor('SECONDS', XSD_DATE, (moment) => exactNumber(Kind.Decimal, secondsOfMinute(moment))),
  accessor('TIMEZONE', undefined, ({ zone }) => (zone === undefined ? undefined : dayTimeDuration(whole(zone * 60)))),
  accessor('TZ', undefined, ({ zone }) => string(zoneText(zone))),
  pure('ADJUST', adjust),
  pure(`${QF}adjust`, adjust),
  { kind: 'scalar', name: 'NOW', arity: [0, 0], varies: 'report', prepare: (_, environment) => () => environment.now },
  eventTime(`${QF}eventTime`, dateTime),
  eventTime(`${C_SPARQL}timestamp`, (time) => literal(String(time), `${XSD}long`)),
];
