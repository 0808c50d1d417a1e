/** What one result of a job holds, as a list of fields. Fields that are read may come from anywhere, and are checked. */
import type { Given } from '../../../engine/runtime/source.ts';
import type { Saved } from '../../../engine/terms/saved.ts';
import {
  isAnything,
  isFiniteNumber,
  isInstant,
  isRow,
  isTerm,
  isText,
  isWhole,
  listOf,
  optional,
  type Shape,
  tupleOf,
} from '../../../engine/terms/shape.ts';
import { Kind } from '../../../engine/terms/term.ts';

/** The first field is a place in this list. */
const KINDS = ['select', 'ask', 'graph', 'rejected', 'late', 'progress'] as const;

const isNumber: Shape<number> = (value): value is number => typeof value === 'number' && !Number.isNaN(value);
const isTexts = listOf(isText);
const isRows = listOf(isRow);
const isTriples = listOf(tupleOf(isTerm, isTerm, isTerm));
const isPosition = optional(isFiniteNumber);
const REPORT = tupleOf(
  isWhole,
  isText,
  isText,
  isInstant,
  isInstant,
  isInstant,
  isTexts,
  optional(isTexts),
  isAnything,
);
const REJECT = tupleOf(isWhole, isText, optional(isText), isPosition, isPosition, isText, isText);
const PROGRESS = tupleOf(isWhole, isText, isNumber);

export function fieldsOf(result: Given): Saved {
  if ('report' in result) {
    const { form, query, iri, start, end, time, variables, lacks, rows, triples, summary } = result.report;
    if (summary !== undefined) throw new Error(`"${query}" gives summaries, which are no results`);
    return [KINDS.indexOf(form), query, iri, start, end, time, variables, lacks, form === 'graph' ? triples : rows];
  }
  if ('until' in result) return [KINDS.indexOf('progress'), result.query, result.until];
  const { kind, stream, place, reason, text } = result.reject;
  return [KINDS.indexOf(kind), stream, place.file, place.line, place.column, reason, text];
}

/** Throws if the fields are none that `fieldsOf` gives. */
export function resultOf(fields: unknown): Given {
  const kind = Array.isArray(fields) && isWhole(fields[0]) ? KINDS[fields[0]] : undefined;
  if (kind === 'progress' && PROGRESS(fields)) return { query: fields[1], until: fields[2] };
  if ((kind === 'rejected' || kind === 'late') && REJECT(fields)) {
    const [, stream, file, line, column, reason, text] = fields;
    return { reject: { kind, stream, place: { file, line, column }, reason, text } };
  }
  if ((kind === 'select' || kind === 'ask' || kind === 'graph') && REPORT(fields)) {
    const [, query, iri, start, end, time, variables, lacks, body] = fields;
    const head = { form: kind, query, iri, start, end, time, variables, ...(lacks?.length ? { lacks } : {}) };
    if (kind !== 'graph' && isRows(body) && body.every(({ length }) => length === variables.length))
      return { report: { ...head, rows: body, triples: [] } };
    if (kind === 'graph' && isTriples(body) && body.every(([s, p]) => !s.isLiteral && p.kind === Kind.Iri))
      return { report: { ...head, rows: [], triples: body } };
  }
  throw new Error('its fields are not those of a report or a reject');
}
