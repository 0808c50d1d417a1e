/** What `explain` says of the ways in which a query splits. Users know them all by that one word. */
import type { Division } from './divide.ts';
import type { Routing } from './route.ts';
import type { CallsSplit } from './split-calls.ts';

export function splitLines(
  { calls, obstacle }: CallsSplit,
  workers: number | undefined,
  division: Division | string,
  routing: Routing | string,
): string[] {
  const ways = calls.map((call) => (workers === undefined ? call : `${call}, over ${workers} workers`));
  if (typeof division !== 'string') {
    const records = division.repeats ? 'records of one timestamp stay together' : 'a record can go to any side';
    ways.push(`at GROUP BY, into summaries that merge; ${records}`);
    if (division.inexact !== undefined) ways.push(`for sites and not for workers: ${division.inexact}`);
  } else if (typeof routing !== 'string') {
    const { key, groups, exchanges } = routing;
    const meetings = [groups.length > 0 && 'summaries at GROUP BY', exchanges.length > 0 && 'rows'].filter(Boolean);
    ways.push(`by ${key}, into ${meetings.join(' and ')} that merge`);
  }
  if (ways.length === 0) ways.push(`none: ${obstacle ?? routing}`);
  else if (obstacle !== undefined) ways.push(`some calls stay on one thread: ${obstacle}`);
  return ways.map((way) => `split: ${way}`);
}
