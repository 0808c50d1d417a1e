/** The W3C SPARQL 1.1 query and result-format tests: one-shot and on a window, from the text to the written result. */
import { extname } from 'node:path';
import { describe, test } from 'vitest';
import type { AnswerFormat } from '../../adapters/output/format-names.ts';
import type { Query } from '../../engine/language/algebra.ts';
import { parseQuery } from '../../engine/language/parse.ts';
import { evaluate } from '../../engine/runtime/query/one-shot.ts';
import type { Answer } from '../../engine/runtime/sink.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { answerAs } from '../output/encoded.ts';
import type { ManifestEntry, Resource } from './manifest.ts';
import { byValue, expectSame, isResultSet, readTable } from './w3c-comparison.ts';
import { DATASETS, entriesOf, quadsAt, SUITE_IS_ABSENT } from './w3c-data.ts';
import { answerOnWindow, WINDOWS } from './w3c-window.ts';

const FORMATS: Record<string, AnswerFormat> = { '.srx': 'xml', '.srj': 'json', '.csv': 'csv', '.tsv': 'tsv' };

/**
 * Terms are compared strictly, except for the numbers in these tests. The specification gives a computed number a value
 * and a datatype but no lexical form (https://www.w3.org/TR/sparql11-query/#operandDataTypes), and the suite expects
 * another than Quadrill's: `2.0` for `2`, `1.0E2` for `100`.
 */
const BY_VALUE = new Set([
  'aggregates/agg-sum-02',
  'aggregates/agg-avg-02',
  'aggregates/agg-err-02',
  'cast/cast-float',
  'cast/cast-double',
  'functions/plus-1-corrected',
  'functions/coalesce01',
  // These three also expect a number of their data in another form than the data has: `2.0E-1` for `2E-1`.
  'aggregates/agg-min-02',
  'cast/cast-decimal',
  'csv-tsv-res/tsv03',
]);

const entries = entriesOf(/^(?:QueryEvaluationTest|CSVResultFormatTest)/);

function queryOf({ action }: ManifestEntry): Query {
  const file = action.get('qt:query') as Resource;
  return parseQuery(file.read(), { base: file.value });
}

/** A graph that FROM names is a file of the suite. It is loaded under its name, or else as the default graph. */
async function dataOf({ action }: ManifestEntry, query: Query, from: 'named' | 'default'): Promise<Quad[]> {
  const graphs = [
    ...action.all('qt:data').map(({ value }) => quadsAt(value)),
    ...action.all('qt:graphData').map(({ value }) => quadsAt(value, value)),
    ...query.dataset.from.map((name) => quadsAt(name, from === 'named' ? name : undefined)),
  ];
  return (await Promise.all(graphs)).flat();
}

async function check({ id, result }: ManifestEntry, query: Query, parts: Answer[]): Promise<void> {
  const file = result as Resource;
  const text = file.read();
  const theirs = FORMATS[extname(file.path)] ?? 'nquads';
  const ours = isResultSet(text) ? 'xml' : theirs;
  const tables = [
    await readTable(ours, answerAs(ours, ...parts), file.value),
    await readTable(theirs, text, file.value),
  ];
  const [actual, expected] = BY_VALUE.has(id) ? tables.map(byValue) : tables;
  expectSame(actual, expected, query.form.type === 'select' && query.pattern.order.length > 0);
}

// Skipped only where the data set is absent.
describe.skipIf(SUITE_IS_ABSENT)('W3C SPARQL 1.1 Query', () => {
  describe.each(Object.keys(DATASETS))('one-shot %s', (kind) => {
    test.each(entries)('$id gives the expected answer', async (entry) => {
      const query = queryOf(entry);
      const stored = await DATASETS[kind](await dataOf(entry, query, 'named'));
      const { shape, parts } = evaluate(query, { data: { stored }, union: false, now: 0 });
      const answers: Answer[] = [{ ...shape, rows: [], triples: [] }];
      for await (const part of parts) answers.push(part);
      await check(entry, query, answers.length > 1 ? answers.slice(1) : answers);
    });
  });

  describe.each(Object.keys(WINDOWS))('on a %s window', (kind) => {
    test.each(entries)('$id gives the expected answer', async (entry) => {
      const query = queryOf(entry);
      const quads = await dataOf(entry, query, 'default');
      await check(entry, query, [await answerOnWindow(query.text, query.base as string, WINDOWS[kind], quads)]);
    });
  });
});
