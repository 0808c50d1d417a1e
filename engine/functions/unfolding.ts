/** The rows that `UNFOLD` makes of a literal with many values, by its datatype. */
import { QD_SUMMARY, summaryRows } from '../analytics/summaries/literals.ts';
import { wordOrJsonRows } from '../analytics/summaries/words.ts';
import type { Row } from '../terms/row.ts';
import { type Term, XSD_STRING } from '../terms/term.ts';
import type { Value } from './definition.ts';
import { jsonRows, RDF_JSON } from './json-rows.ts';
import { QD_SERIES, QD_TRANSITIONS, seriesRows, transitionRows } from './series/literals.ts';

/** Undefined for a literal that is not well-formed. */
type Unfolder = (literal: Term) => readonly Row[] | undefined;

const UNFOLDERS: ReadonlyMap<string, Unfolder> = new Map([
  [RDF_JSON, wordOrJsonRows],
  [XSD_STRING, jsonRows],
  [QD_SUMMARY, summaryRows],
  [QD_SERIES, seriesRows],
  [QD_TRANSITIONS, transitionRows],
]);

const ONE_UNBOUND: readonly Row[] = [[]];

/** What cannot be unfolded is an error, which keeps its solution and binds nothing, as in BIND. */
export function unfold(value: Value): readonly Row[] {
  return (value && UNFOLDERS.get(value.datatype)?.(value)) ?? ONE_UNBOUND;
}
