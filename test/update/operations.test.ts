import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UsageError } from '../../engine/errors.ts';
import type { Update } from '../../engine/language/algebra.ts';
import { parse } from '../../engine/language/parse.ts';
import { prepareUpdate, type UpdateOptions } from '../../engine/runtime/update/update.ts';
import type { Dataset, WritableDataset } from '../../engine/terms/dataset.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { blank, integer, iri } from '../../engine/terms/term.ts';
import { matches, temporaryStore } from '../store/fixtures.ts';

async function apply(dataset: WritableDataset, text: string, options: Partial<UpdateOptions> = {}) {
  const load = () => Promise.reject(new Error('no such document'));
  return (await prepareUpdate(parse(text) as Update, { load, now: 0, seed: 'a', ...options }))(dataset);
}

const content = (dataset: Dataset): string =>
  matches(dataset)
    .map((quad) => quad.flatMap((term) => term?.value ?? []).join(' '))
    .sort()
    .join(' | ');

const START = 'INSERT DATA { <a> <p> 1 GRAPH <g> { <a> <p> 1, 2 } }';
const UNCHANGED = 'a p 1 | a p 1 g | a p 2 g';

describe.each([
  ['in memory', async () => new MemoryDataset()],
  ['on the store', () => temporaryStore()],
])('%s', (_, create) => {
  const started = async (): Promise<WritableDataset> => {
    const dataset = await create();
    await apply(dataset, START);
    return dataset;
  };

  test.each([
    ['DELETE DATA { <a> <p> 1 }', true, 'a p 2 g', 2, 0],
    ['DELETE DATA { <a> <p> 1 }', false, 'a p 1 g | a p 2 g', 1, 0],
    ['DELETE WHERE { ?s ?p ?o }', true, '', 3, 0],
    ['DELETE { <a> <p> 1, 7 } WHERE { GRAPH ?g { ?s ?p ?o } }', true, 'a p 2 g', 2, 0],
    ['WITH <g> DELETE { ?s ?p 1 } WHERE { ?s ?p 2 }', true, 'a p 1 | a p 2 g', 1, 0],
    ['INSERT { ?s ?p ?o } WHERE { ?s ?p ?o }', true, 'a p 1 | a p 1 g | a p 2 | a p 2 g', 0, 1],
    ['CLEAR DEFAULT', true, 'a p 1 g | a p 2 g', 1, 0],
    ['MOVE DEFAULT TO <g>', true, 'a p 1 g', 3, 1],
    ['MOVE <g> TO <g>', true, UNCHANGED, 0, 0],
    ['CREATE GRAPH <h> ; COPY <h> TO <g>', true, 'a p 1', 2, 0],
    ['COPY SILENT <h> TO <g>', true, UNCHANGED, 0, 0],
    [
      'INSERT { ?o <p> 1 . <a> ?o 1 . GRAPH ?o { <a> <p> 1 } GRAPH ?no { <b> <p> 1 } } WHERE { ?s ?p ?o }',
      true,
      UNCHANGED,
      0,
      0,
    ],
    [
      'WITH <g> DELETE { ?s ?p ?o } INSERT { ?s ?p ?n } WHERE { ?s ?p ?o BIND(?o + 1 AS ?n) }',
      true,
      'a p 1 | a p 2 g | a p 3 g',
      2,
      2,
    ],
  ])('%s, with union %s, leaves "%s"', async (text, union, left, removed, added) => {
    const dataset = await started();
    expect([await apply(dataset, text, { union }), content(dataset)]).toEqual([{ removed, added }, left]);
  });

  test.each([
    ['CREATE GRAPH <g>', 'the graph <g> exists'],
    ['COPY <h> TO <g>', 'there is no graph <h> to copy'],
    ['LOAD <x>', 'LOAD failed: no such document'],
    ['INSERT { <b> <p> ?o } WHERE { SERVICE <e> { ?s ?p ?o } }', 'down'],
  ])('a request that fails at %s changes nothing', async (last, message) => {
    const dataset = await started();
    const service = () => Promise.reject(new Error('down'));
    await expect(apply(dataset, `CLEAR DEFAULT ; INSERT DATA { <b> <p> 3 } ; ${last}`, { service })).rejects.toThrow(
      message,
    );
    expect(content(dataset)).toBe(UNCHANGED);
  });

  test('a service can refill a graph in the request that clears it', async () => {
    const dataset = await started();
    const text = 'CLEAR ALL ; INSERT { <b> <p> ?o } WHERE { SERVICE <e> { <b> <p> ?o } }';
    await apply(dataset, text, { service: async () => [[integer(5)]] });
    expect(content(dataset)).toBe('b p 5');
  });

  test('graphs larger than a batch are moved and deleted whole', async () => {
    const dataset = await create();
    const size = 70_000;
    const quads = Array.from({ length: size }, (_, i): Quad => [iri(`s${i % 999}`), iri('p'), integer(i), iri('g')]);
    dataset.change([], quads);
    const text = 'MOVE <g> TO <h> ; DELETE { ?s ?p ?o } WHERE { ?s ?p ?o FILTER(?o > 0) }';
    expect([await apply(dataset, text), content(dataset)]).toEqual([
      { removed: 2 * size - 1, added: size },
      's0 p 0 h',
    ]);
  });
});

test('a service that is joined with local data must come first', async () => {
  const join = 'INSERT { ?s <q> ?o } WHERE { ?s <p> 1 SERVICE <e> { <b> <p> ?o } }';
  const dataset = new MemoryDataset();
  const service = async () => [[integer(5)]];
  await expect(apply(dataset, `${START} ; ${join}`, { service })).rejects.toThrow(UsageError);
  await apply(dataset, START);
  await apply(dataset, join, { service });
  expect(content(dataset)).toBe(`${UNCHANGED} | a q 5`);
});

test('blank nodes are new for each solution, operation, document and request', async () => {
  const dataset = new MemoryDataset();
  const insert = 'INSERT { _:b <p> 1, 2 } WHERE { VALUES ?x { 1 1 } }';
  const load = async (): Promise<Quad[]> => [[blank('b'), iri('p'), integer(1), undefined]];
  for (const seed of ['a', 'b']) await apply(dataset, `${insert} ; ${insert} ; LOAD <d> ; LOAD <d>`, { seed, load });
  expect(new Set(matches(dataset).map(([subject]) => subject.value)).size).toBe(2 * (2 + 2 + 1 + 1));
});

test('deleting while matching leaves what deleting afterwards does', async () => {
  const name = fc.constantFrom('<a>', '<b>', '<c>');
  const slot = fc.constantFrom('<a>', '?x', '?y', '?z');
  const within = (graph: string, text: string): string => (graph ? `GRAPH ${graph} { ${text} }` : `${text} .`);
  const quad = fc.tuple(fc.constantFrom('', '<a>', '<b>'), name, name, name);
  const graph = fc.constantFrom('', '<a>', '?x', '?g');
  const filter = fc.constantFrom('', 'FILTER(?x != <b>)', 'FILTER EXISTS { ?z ?y ?x }');
  const store = await temporaryStore();
  await fc.assert(
    fc.asyncProperty(
      fc.array(quad, { minLength: 8 }),
      fc.tuple(slot, slot, slot),
      graph,
      graph,
      filter,
      fc.boolean(),
      async (quads, slots, from, where, condition, union) => {
        const data = quads.map(([g, ...triple]) => within(g, triple.join(' '))).join(' ');
        const triple = slots.join(' ');
        const text = `CLEAR ALL ; INSERT DATA { ${data} } ; DELETE { ${within(from, triple)} } WHERE { ${within(where, triple)} ${condition} }`;
        const plain = new MemoryDataset();
        await apply(plain, text, { union, tune: false });
        await apply(store, text, { union });
        expect(content(store)).toBe(content(plain));
      },
    ),
    { seed: 1, numRuns: 100 },
  );
});
