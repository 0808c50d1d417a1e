/** Which statements of a stream its source may skip, and how `explain` says so. */
import { Wording } from '../../plan/wording.ts';
import type { Term } from '../../terms/term.ts';
import type { EngineOptions } from '../options.ts';
import type { Stream } from './stream.ts';

/** Undefined for all. In an engine that serves, a query that comes later may want any. */
export function neededPredicates({ lifting }: Stream, { serving, tune = true }: EngineOptions): Term[] | undefined {
  return serving === undefined && tune ? lifting.predicates : undefined;
}

/** Nothing for a stream of records. */
export function explainReading(
  stream: Stream,
  options: EngineOptions,
  prefixes: Readonly<Record<string, string>>,
): string[] {
  if (stream.lifting.content !== 'rdf') return [];
  const needed = neededPredicates(stream, options);
  const subject = `stream <${stream.name}>:`;
  if (needed !== undefined) {
    const kept = new Wording(prefixes).slots(needed) || 'none';
    return [`${subject} skips statements, but for its time, its marker and these predicates: ${kept}`];
  }
  let cause = 'a query can match any predicate';
  if (options.tune === false) cause = 'tuning is off';
  else if (options.serving !== undefined) cause = 'a query may be registered later';
  else if (stream.isPassedOn) cause = 'its elements are stored, sent on or verified';
  return [`${subject} keeps every statement, since ${cause}`];
}
