/** Durations, instants, counts and base IRIs as options, pipeline files and library calls give them. `label` names the setting. */
import { type Place, UsageError } from '../../engine/errors.ts';
import { readDuration } from '../../engine/language/duration.ts';
import { parseTime } from '../formats/event-time.ts';

const LONGEST_CHECKPOINT_INTERVAL = 86_400_000;
const MOST_WORKERS = 128;

/** A number counts milliseconds. */
export function durationOf(value: string | number | undefined, label: string, at?: Place): number | undefined {
  if (value === undefined) return undefined;
  const duration = readDuration(String(value));
  if (typeof duration === 'number') return duration;
  throw new UsageError(`${duration.cause} in ${label}; ${duration.advice}`, at);
}

/** Refuses 30 and 6M, which would remove nearly everything if days or months were meant. */
export function spanOf(value: string | number | undefined, label: string, at?: Place): number | undefined {
  if (value !== undefined && Number.isFinite(Number(value)))
    throw new UsageError(`${label} needs a unit; write one such as 30d or 12h`, at);
  if (/^[^Pp]*\d\s*M(?![a-zA-Z])/.test(String(value)))
    throw new UsageError(`"${value}" in ${label} may mean minutes or months; write min, or days as in 30d`, at);
  const span = durationOf(value, label, at);
  if (span === 0) throw new UsageError(`${label} must be longer than 0; leave it out to keep everything`, at);
  return span;
}

export function checkpointOf(
  value: string | number | undefined,
  label: string,
  at?: Place,
): number | 'off' | undefined {
  if (value === 'off') return value;
  const interval = durationOf(value, label, at);
  if (interval === undefined || (interval > 0 && interval <= LONGEST_CHECKPOINT_INTERVAL)) return interval;
  throw new UsageError(`${label} must be longer than 0 and at most a day, or else "off"`, at);
}

export function workersOf(value: string | number | undefined, label: string, at?: Place): number | undefined {
  if (value === undefined) return undefined;
  if (/^\d+$/.test(String(value)) && Number(value) >= 1 && Number(value) <= MOST_WORKERS) return Number(value);
  throw new UsageError(`${label} must be a whole number from 1 to ${MOST_WORKERS}, not "${value}"`, at);
}

/** Text is read as an event time is: ISO 8601, in UTC unless it has a zone, or an epoch time. */
export function instantOf(value: string | number | Date | undefined, label: string, at?: Place): number | undefined {
  if (value === undefined) return undefined;
  const instant = value instanceof Date ? value.getTime() : parseTime(String(value));
  if (instant !== undefined && !Number.isNaN(instant)) return instant;
  throw new UsageError(`unreadable time "${value}" in ${label}; write one such as 2022-05-01T00:00:00Z`, at);
}

export function baseOf(value: string | undefined, label: string): string | undefined {
  if (value === undefined || /^[a-z][a-z0-9+.-]*:[^\s<>"{}|\\^`]*$/i.test(value)) return value;
  throw new UsageError(`"${value}" in ${label} is not an absolute IRI; write one such as http://example.org/`);
}
