/** Warns of each report that lacks a site, since tables, CSV and bare rows have no place to say so. */
import type { Report, Sink } from '../../engine/runtime/sink.ts';
import { instantText } from '../../engine/terms/term.ts';

export function lacksWarning(warn: (message: string) => void): Sink<Report> {
  return {
    write({ query, start, end, lacks }) {
      if (lacks === undefined) return;
      warn(`${query}: the report from ${instantText(start)} to ${instantText(end)} lacks ${lacks.join(', ')}`);
    },
  };
}
