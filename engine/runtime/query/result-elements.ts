/**
 * Reports as stream elements, for the store and for queries that read other queries' results.
 *
 * Invariant: every name and label follows from the report's IRI, so writing a report twice changes nothing.
 */
import { createHash } from 'node:crypto';
import { fieldPredicate } from '../../mapping/default-values.ts';
import type { Element } from '../../terms/dataset.ts';
import type { Triple } from '../../terms/row.ts';
import { blank, dateTime, iri, string, type Term } from '../../terms/term.ts';
import { QD, RDF } from '../../terms/vocabulary.ts';
import type { Report } from '../sink.ts';

const TYPE = iri(`${RDF}type`);
const REPORT_CLASS = iri(`${QD}Report`);
const QUERY = iri(`${QD}query`);
const WINDOW_START = iri(`${QD}windowStart`);
const WINDOW_END = iri(`${QD}windowEnd`);
const LACKS = iri(`${QD}lacks`);
const REPORT = iri(`${QD}report`);

/** A graph is one element. Each row of a SELECT or ASK is one, lifted like a record but keeping its terms. */
export function elementsOf(report: Report): Element[] {
  const { time } = report;
  if (report.form === 'graph') return [{ name: iri(report.iri), time, triples: report.triples }];
  const predicates = report.variables.map(fieldPredicate);
  const label = `r${createHash('sha256').update(report.iri).digest('hex').slice(0, 24)}_`;
  return report.rows.map((row, index) => {
    const node = blank(label + index);
    const triples: Triple[] = [];
    for (let i = 0; i < predicates.length; i++) {
      const value = row[i];
      if (value !== undefined) triples.push([node, predicates[i], value]);
    }
    return { name: rowName(report, index), time, triples };
  });
}

/** What the store's default graph says of a report, in the terms of ontologies/quadrill.ttl. */
export function describeReport(report: Report): Triple[] {
  const subject = iri(report.iri);
  return [
    [subject, TYPE, REPORT_CLASS],
    [subject, QUERY, string(report.query)],
    [subject, WINDOW_START, dateTime(report.start)],
    [subject, WINDOW_END, dateTime(report.end)],
    ...(report.lacks ?? []).map((site): Triple => [subject, LACKS, string(site)]),
    ...report.rows.map((_, index): Triple => [rowName(report, index), REPORT, subject]),
  ];
}

function rowName(report: Report, index: number): Term {
  return iri(`${report.iri}/${index}`);
}
