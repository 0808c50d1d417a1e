/** The companion of a query whose rules can find an inconsistency, and the warnings that it gives. */
import { UNNAMED } from '../../engine/runtime/network/declarations.ts';
import type { Report, Sink } from '../../engine/runtime/sink.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { instantText, type Term } from '../../engine/terms/term.ts';
import { isStored, type Pipeline, type QueryDescription, STORE } from './description.ts';

const MOST_WARNINGS = 10;
const PERIOD = 60_000;
const LONGEST_PREMISES = 600;

export function nameOf({ name, query }: QueryDescription): string {
  return name ?? query.name ?? UNNAMED;
}

export function companionName(query: string): string {
  return `${query}-inconsistencies`;
}

/** By default it is stored where its query is, and goes nowhere else. */
export function companionOf(description: QueryDescription, { store }: Pipeline): QueryDescription | undefined {
  const { query, origin, reasoning, retention, inconsistencies, to } = description;
  if (inconsistencies === false || !reasoning?.rules.some(({ head }) => head === false)) return undefined;
  const stored = to === undefined ? store !== undefined : isStored(to);
  const targets = inconsistencies ?? (stored ? [{ location: STORE }] : []);
  return {
    name: companionName(nameOf(description)),
    accompanies: nameOf(description),
    query,
    origin,
    reasoning,
    retention: isStored(targets) ? retention : undefined,
    to: targets,
  };
}

/** It warns of a few in each minute, and counts the rest. */
export function warningSink(query: string, warn: (message: string) => void): Sink<Report> {
  let [seen, since] = [0, -Infinity];
  const sumUp = (): void => {
    if (seen > MOST_WARNINGS) warn(`${query}: ${seen - MOST_WARNINGS} more inconsistencies were not shown`);
    seen = 0;
  };
  return {
    write({ rows, start, end }) {
      if (performance.now() - since > PERIOD) {
        sumUp();
        since = performance.now();
      }
      for (const row of rows) {
        if (++seen > MOST_WARNINGS) continue;
        const [rule, subject, { value }] = row as Term[];
        const premises = value.length > LONGEST_PREMISES ? `${value.slice(0, LONGEST_PREMISES)}…` : value;
        const window = `${instantText(start)} to ${instantText(end)}`;
        warn(`${query}: inconsistency in the window ${window}: ${termText(subject)} breaks ${rule.value}: ${premises}`);
      }
    },
    close: sumUp,
  };
}
