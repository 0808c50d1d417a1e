/** A stream's element as a report of one row, whose window is the element's instant. */
import { fieldName } from '../../engine/mapping/default-values.ts';
import { matchName } from '../../engine/mapping/field-names.ts';
import type { Report, StreamElement } from '../../engine/runtime/sink.ts';

/** A field finds its `field:` predicate as a query's does, and has the first of its values. */
export function elementReports(fields: readonly string[]): (element: StreamElement) => Report {
  return ({ stream, name, time, triples }) => {
    const names = triples.map(([, predicate]) => fieldName(predicate) ?? '');
    const row = fields.map((field) => triples[matchName(field, names)]?.[2]);
    const answer = { form: 'select', variables: fields, rows: [row], triples: [] } as const;
    return { ...answer, query: stream, iri: name.value, start: time, end: time, time };
  };
}
