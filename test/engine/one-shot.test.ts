/** One-shot queries, in memory and on the store: their answers against the reference, and how much they read. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { StaticGraphs, windowDataset } from '../../adapters/verify/dataset.ts';
import { closestDifference } from '../../adapters/verify/oracle.ts';
import { Reference } from '../../adapters/verify/reference/reference.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { StaticData } from '../../engine/runtime/options.ts';
import { evaluate } from '../../engine/runtime/query/one-shot.ts';
import type { Dataset, WritableDataset } from '../../engine/terms/dataset.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import type { Quad, Row } from '../../engine/terms/row.ts';
import { dateTime, integer } from '../../engine/terms/term.ts';
import { matches, temporaryStore } from '../store/fixtures.ts';
import { continuousQuery, PREFIX, triple } from '../verify/arbitraries.ts';
import { dataIn, query, sampling, term } from '../verify/cases.ts';

const functions = new FunctionRegistry();
const MINUTE = 60_000;
const NOW = 2000 * MINUTE;

async function answer(text: string, data: StaticData): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const part of evaluate(query(text), { data, now: NOW }).parts) {
    rows.push(...(part.form === 'graph' ? part.triples : part.rows));
  }
  return rows;
}

/** The continuous queries, with their windows taken out. */
const anyQuery = continuousQuery(fc.constant('[NOW]')).map((text) =>
  text
    .replace(PREFIX, '')
    .replace(/REGISTER \w+ :out AS/, '')
    .replace(/(FROM (NAMED )?(STREAM|WINDOW :w\d ON)|STREAM) <.> \[NOW\]|WINDOW :w\d|GRAPH <.>/g, ''),
);

/** Those seldom have the shapes that are rewritten, so these have little else. */
const rewrittenQuery = (() => {
  const one = fc.constantFrom;
  const variable = one('?a', '?b', '?c', '?d');
  const fill = (template: string, ...holes: fc.Arbitrary<string>[]): fc.Arbitrary<string> =>
    fc.tuple(...holes).map((values) => template.replace(/\$(\d)/g, (_, i) => values[i]));
  const leaf = one(
    ...['?a :p ?b .', '?b :q ?a .', '?a :v ?c .', '?b :v ?d .', '?a ?d ?b .', '?a :p :b .', ':a :q ?b .', '?a :v 1 .'],
    ...['?a :p* ?b .', 'GRAPH ?d { ?a :p ?b }', 'VALUES ?a { :a :a }', 'VALUES (?b ?c) { (:b UNDEF) (UNDEF 2) }'],
  );
  const condition = fc.oneof(
    fill('$0 $1 $2', variable, one('=', '<', '>='), one('?c', '?d', '?c + 1', 'COALESCE(?d, 2)', '1', ':a', '"x"')),
    fill('$0 IN ($1)', variable, one('', ':a, :b, :a', ':g, "x"', ':a, 1')),
    fill(':b = $0 || sameTerm($1, 1)', variable, variable),
    fill('!BOUND($0)', variable),
  );
  const { pattern } = fc.letrec<{ pattern: string }>((tie) => {
    const inner = tie('pattern');
    return {
      pattern: fc.oneof(
        { maxDepth: 3, depthSize: 'large', withCrossShrink: true },
        leaf,
        fill('$0 { $1 }', leaf, inner),
        fill('{ $0 } { $1 } $2', inner, inner, leaf),
        fill('$0 { $1 } UNION { $2 }', leaf, inner, inner),
        fill('$0 $1 { $2 }', inner, one('OPTIONAL', 'OPTIONAL', 'MINUS', 'FILTER EXISTS', 'FILTER NOT EXISTS'), inner),
        fill('$0 FILTER ($1)', inner, condition),
        fill('{ ?a :p ?b BIND ($0 AS $1) }', variable, one('?c', '?d')),
        fill('{ SELECT $0 ?a ?b { $1 } $2 }', one('', 'DISTINCT'), inner, one('', 'ORDER BY ?a ?b LIMIT 2')),
        fill(
          '{ SELECT $0 (COUNT(*) AS ?n) { $1 } GROUP BY $0 }',
          variable,
          fill('{ SELECT ?a ?b ?c ?d { $0 } }', inner),
        ),
      ),
    };
  });
  return fill('SELECT * { $0 { $1 } }', leaf, pattern);
})();

describe.each([
  ['in memory', async (): Promise<WritableDataset> => new MemoryDataset()],
  ['on the store', (): Promise<WritableDataset> => temporaryStore()],
])('%s', (_, create) => {
  test.each([
    ['any query', anyQuery],
    ['a query whose joins and filters are rewritten', rewrittenQuery],
  ])("%s gives the reference's answer", { timeout: 600_000 }, async (_, queries) => {
    const dataset = await create();
    const graph = (maxLength: number) => fc.array(triple, { minLength: 1, maxLength, size: 'max' });
    const graphs = fc.record({ default: graph(16), g: graph(4), h: graph(2) });
    const property = fc.asyncProperty(fc.array(queries, { minLength: 1 }), graphs, async (texts, data) => {
      const statics = dataIn({ data });
      dataset.change(matches(dataset), matches(statics.given as Dataset));
      for (const text of texts) {
        const parsed = query(text);
        const situation = windowDataset(parsed, [], new StaticGraphs(parsed, statics).parts);
        const reference = new Reference(parsed, { dataset: situation, elements: [], now: NOW, functions });
        const difference = closestDifference(reference, await answer(text, { given: dataset }));
        expect(reference.doubt === undefined ? difference : undefined, text).toBeUndefined();
      }
    });
    await fc.assert(property, sampling(80));
  });
});

/** Observation i is made at minute i by sensor i mod 200, and has the value i. */
async function observations(): Promise<{ dataset: Dataset; read: () => number }> {
  const store = await temporaryStore();
  const quads = Array.from({ length: 2000 }, (_, i): Quad[] => [
    [term(`:o${i}`), term(':by'), term(`:s${i % 200}`), term(`:e${i}`)],
    [term(`:o${i}`), term(':at'), dateTime(i * MINUTE), term(`:e${i}`)],
    [term(`:o${i}`), term(':v'), integer(i), term(`:e${i}`)],
  ]);
  store.change([], [...quads.flat(), [term(':s7'), term(':in'), term(':lab'), undefined]]);
  let read = 0;
  const dataset: Dataset = {
    mutable: false,
    estimate: (pattern) => store.estimate(pattern),
    graphs: () => store.graphs(),
    version: () => 0,
    match(pattern) {
      const cursor = store.match(pattern);
      return {
        next() {
          const quad = cursor.next();
          if (quad !== undefined) read++;
          return quad;
        },
      };
    },
  };
  return { dataset, read: () => read };
}

test.each([
  ['a range of numbers', '?o :v ?v FILTER (?v >= 100 && 109.5 > ?v)', 10, 10],
  ['a range of times', '?o :at ?t FILTER (?t > NOW() - "PT10M30S"^^xsd:dayTimeDuration)', 10, 10],
  ['a range that leads a join', '?o :by ?s ; :v ?v FILTER (?v < 9.5)', 10, 25],
  ['a range that the data gives', ':o50 :v ?m . ?o :v ?v FILTER (?v >= ?m && ?v < ?m + 9.5)', 10, 15],
  ['a filter that names an IRI', '?o :v ?v ; :by ?s FILTER (?s = :s7)', 10, 25],
  ['a filter that lists IRIs', '?o :v ?v ; :by ?s FILTER (?s IN (:s7, :s8, :s7))', 20, 45],
  ['a filter that names a graph', 'GRAPH ?g { ?o ?p ?v } FILTER (?g = :e5)', 3, 5],
  ['a nested OPTIONAL', '?s :in :lab OPTIONAL { ?o :by ?s OPTIONAL { ?o :v ?v } }', 10, 25],
  ['a BIND among patterns', '?o :v ?v BIND (?v * 2 AS ?w) ?o :by :s7', 10, 25],
  ['two UNIONs', '?o :by :s7 { ?o :v ?v } UNION { ?o :at ?v } { ?o :v ?w } UNION { ?o :at ?w }', 40, 140],
  ['a subquery', '?s :in :lab { SELECT ?s (SUM(?v) AS ?sum) { ?o :by ?s ; :v ?v } GROUP BY ?s }', 1, 30],
])('%s reads only what it needs of 6,000 stored quads', async (_, pattern, rows, mostQuads) => {
  const { dataset, read } = await observations();
  expect(await answer(`SELECT * { ${pattern} }`, { stored: dataset })).toHaveLength(rows);
  expect(read()).toBeLessThanOrEqual(mostQuads);
});

test('the matches of one row are given as they are found', async () => {
  const { dataset, read } = await observations();
  const { parts } = evaluate(query('SELECT * { VALUES ?p { :v :at } ?o ?p ?x }'), {
    data: { stored: dataset },
    now: 0,
  });
  let given = 0;
  for await (const { rows } of parts) {
    expect(read() - given).toBeLessThan(1000);
    given += rows.length;
  }
  expect(given).toBe(4000);
});

test('rows that wait behind one with many matches are all joined, once each', async () => {
  const { dataset } = await observations();
  const pattern = 'VALUES ?p { :v :none :at :in :v } OPTIONAL { ?o ?p ?x } OPTIONAL { ?o :by ?s }';
  const rows = await answer(`SELECT (COUNT(*) AS ?n) { ${pattern} }`, { stored: dataset });
  // With ?o unbound, the row of :none matches every :by.
  expect(rows[0][0]?.number).toBe(2000 + 2000 + 2000 + 1 + 2000);
});

test('a LIMIT stops a look-up in the middle of a row', async () => {
  const { dataset, read } = await observations();
  expect(await answer('SELECT * { VALUES ?p { :v :at } ?o ?p ?x } LIMIT 3', { stored: dataset })).toHaveLength(3);
  expect(read()).toBeLessThan(600);
});

test('the plan for a join of subqueries grows in step with their number', async () => {
  const { dataset } = await observations();
  const subqueries = Array.from(
    { length: 8 },
    (_, i) => `{ SELECT ?o { ?o :v ?v VALUES ?v { ${'1 '.repeat(i + 1)} } } }`,
  );
  const { explanation } = evaluate(query(`SELECT * { ${subqueries.join(' ')} }`), {
    data: { stored: dataset },
    now: 0,
  });
  expect(explanation.length).toBeLessThan(8 * 15);
});
