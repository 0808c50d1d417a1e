import { describe, expect, it } from 'vitest';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import { rows } from '../verify/cases.ts';
import { answers, lineOf, prepare } from './running.ts';

const RECORDS = [1, 3, 5].map((t) => ({ t, id: 1, v: t }));
const WHERE = '{ [] field:id ?id ; field:v ?v . ?room :has ?id }';

/** The sensor moves from :a to :b once the first report is out. */
async function moving(query, options) {
  const given = new MemoryDataset(rows(':a :has 1 -'), { mutable: true });
  const { engine, reports } = prepare(query, RECORDS, { ...options, data: { given } });
  engine.queries[0].to({ write: () => given.change(rows(':a :has 1 -'), rows(':b :has 1 -')) });
  await engine.run();
  return reports.map(lineOf);
}

describe.each([true, false])('with tuning %s', (tune) => {
  it('the next report reflects a change of static data, in rows that were there already too', async () => {
    expect(await moving(`SELECT ?room ?v FROM STREAM <s> [RANGE 4 STEP 2] ${WHERE}`, { tune })).toEqual([
      '-2-2: :a 1',
      '0-4: :b 1 | :b 3',
      '2-6: :b 3 | :b 5',
      '4-8: :b 5',
    ]);
  });

  it('so does a tumbling window', async () => {
    expect(await moving(`SELECT ?room FROM STREAM <s> [RANGE 2] ${WHERE}`, { tune })).toEqual([
      '0-2: :a',
      '2-4: :b',
      '4-6: :b',
    ]);
  });

  it('on a landmark window a change applies to later elements only', async () => {
    const query = `SELECT ?room ?v FROM NAMED WINDOW :w ON <s> [RANGE UNBOUNDED STEP 2]
      { WINDOW :w { [] field:id ?id ; field:v ?v } ?room :has ?id }`;
    expect((await moving(query, { tune })).at(-1)).toBe('0-6: :a 1 | :b 3 | :b 5');
  });

  it('so it does where the landmark is in the default graph', async () => {
    const query = `SELECT ?room ?v FROM STREAM <s> [RANGE UNBOUNDED STEP 2] ${WHERE}`;
    expect((await moving(query, { tune })).at(-1)).toBe('0-6: :a 1 | :b 3 | :b 5');
  });

  it('a triple in both the window and the static graph counts once', async () => {
    const data = { given: new MemoryDataset(rows(':a :p 1 - | :a :p 2 -')) };
    const query = 'SELECT ?o FROM STREAM <s> [RANGE 2 STEP 1] { :a :p ?o }';
    expect(
      await answers(
        query,
        [
          [0, ':a :p 1'],
          [1, ':a :p 3'],
        ],
        { tune, data },
      ),
    ).toEqual(['-1-1: 1 | 2', '0-2: 1 | 2 | 3', '1-3: 1 | 2 | 3']);
  });
});

it('stored graphs are read only where a query names them', async () => {
  const data = { stored: new MemoryDataset(rows(':a :has 1 :g'), { mutable: true }) };
  expect(await answers(`SELECT ?room FROM STREAM <s> [RANGE 10] ${WHERE}`, RECORDS, { data })).toEqual([]);
  expect(await answers(`SELECT DISTINCT ?room FROM STREAM <s> [RANGE 10] FROM :g ${WHERE}`, RECORDS, { data })).toEqual(
    ['0-10: :a'],
  );
});

it('a GRAPH pattern names a stored graph too, and one that is nowhere is warned of', async () => {
  const query = 'SELECT ?room { STREAM <s> [NOW] { [] field:id ?id } GRAPH :g { ?room :has ?id } }';
  const data = { stored: new MemoryDataset(rows(':a :has 1 :g | :b :has 1 :h'), { mutable: true }) };
  expect(await answers(query, RECORDS, { data })).toEqual(['1-1: :a']);
  const warnings = [];
  await answers(query, RECORDS, { onWarning: (message) => warnings.push(message) });
  expect(warnings).toContainEqual(expect.stringContaining('GRAPH <x:g> finds nothing'));
});

it('a graph that was not given stops the run before it reads', async () => {
  await expect(answers(`SELECT * FROM STREAM <s> [RANGE 10] FROM :g ${WHERE}`, RECORDS)).rejects.toThrow(
    '<x:g> is empty or was not given',
  );
});

it('a pattern that nothing can match is warned of, with its place', async () => {
  const warnings = [];
  await answers(`SELECT * FROM STREAM <s> [RANGE 10]\n${WHERE}`, RECORDS, {
    onWarning: (message) => warnings.push(message),
  });
  expect(warnings).toEqual([expect.stringMatching(/^2:\d+: "\?room :has \?id" can never match/)]);
});

it('a property that the static data describes may have no triples yet', async () => {
  const warnings = [];
  const data = { given: new MemoryDataset(rows(':has :range :Id -')) };
  const query = `SELECT * FROM NAMED WINDOW :w ON <s> [RANGE 10]
    { WINDOW :w { [] field:id ?id } OPTIONAL { ?room :has ?id } }`;
  await answers(query, RECORDS, {
    data,
    onWarning: (message) => warnings.push(message),
  });
  expect(warnings).toEqual([]);
});

it.each([
  ['?vv', 'SELECT ?v FROM STREAM <s> [RANGE 10] { [] field:v ?v FILTER (?vv > 1) }'],
  ['?w', 'SELECT ?w FROM STREAM <s> [RANGE 10] { [] field:v ?v }'],
  ['?m', 'SELECT (AVG(?v) AS ?m) FROM STREAM <s> [RANGE 10] { [] field:v ?v } HAVING (?m > 1)'],
  [
    undefined,
    'SELECT ?v FROM STREAM <s> [RANGE 10] { [] field:v ?v FILTER NOT EXISTS { [] field:v ?w BIND (?w - ?v AS ?d) FILTER (?d > 0) } }',
  ],
])('the variable that is never bound is %s in %s', async (variable, query) => {
  const warnings = [];
  await answers(query, RECORDS, { onWarning: (message) => warnings.push(message) });
  expect(warnings.map((message) => /(\?\w+) is never bound/.exec(message)[1])).toEqual(variable ? [variable] : []);
  expect(warnings.some((message) => message.includes('repeat the expression'))).toBe(query.includes('HAVING'));
});
