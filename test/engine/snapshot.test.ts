import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { defineAggregate } from '../../engine/functions/user.ts';
import { Operator } from '../../engine/operators/operator.ts';
import { SubjectHistory } from '../../engine/operators/subject-history.ts';
import { KEY_GROUPS } from '../../engine/runtime/snapshot/snapshot.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import { continuousCase } from '../verify/arbitraries.ts';
import { dataIn, rows, sampling, triplesOf } from '../verify/cases.ts';
import { serviceOver } from './far-service.ts';
import { mappedCase } from './mapped-cases.ts';
import { broken, described, unbroken } from './restoring.ts';
import { prepare } from './running.ts';

const farService = serviceOver('<x:a> <x:b> 1 .');

const stops = fc.array(fc.integer({ min: 1, max: 8 }), { minLength: 1, maxLength: 3 });

it('random queries on RDF streams give the reports of an unbroken run', { timeout: 0 }, async () => {
  await fc.assert(
    fc.asyncProperty(continuousCase(), stops, fc.boolean(), async (sample, at, tune) => {
      const streams = Object.fromEntries(
        Object.entries(sample.streams).map(([name, list]) => [
          name,
          list.map(({ time, triples }) => [time, triplesOf(triples, '')]),
        ]),
      );
      const options = { data: dataIn(sample), origin: sample.origin, reportEmpty: sample.reportEmpty, tune };
      expect(await broken(sample.query, streams, options, at)).toEqual(await unbroken(sample.query, streams, options));
    }),
    sampling(200),
  );
});

it('random queries through mappings give the reports of an unbroken run', { timeout: 0 }, async () => {
  await fc.assert(
    fc.asyncProperty(mappedCase, stops, async ({ query, records, mapping }, at) => {
      expect(await broken(query, records, { mapping }, at)).toEqual(await unbroken(query, records, { mapping }));
    }),
    sampling(200),
  );
});

const functions = new FunctionRegistry();
functions.add(
  defineAggregate({
    name: 'x:product',
    initial: () => 1,
    add: (a, x) => a * x,
    merge: (a, b) => a * b,
    result: (a) => a,
  }),
);
const RECORDS = Array.from({ length: 14 }, (_, t) => ({ t, id: (t * 7) % 3, v: (t * 5) % 4 }));
const MAPPING = `:m rml:subjectMap [ rml:template "http://e/{id}/{t}" ] ;
  rml:predicateObjectMap [ rml:predicate :v ; rml:objectMap [ rml:reference "v" ; rml:datatype xsd:integer ] ] .`;
const FROM = 'FROM STREAM <s> [RANGE 6 STEP 2]';
const READING = '?r field:id ?id ; field:v ?v';
const changeable = () => ({ given: new MemoryDataset(rows(':a :has 1 - | :b :has 2 -'), { mutable: true }) });

it.each([
  ['WindowRows', `SELECT ?v ${FROM} { ${READING} }`],
  ['WholeAnswer', `REGISTER ISTREAM :o AS SELECT ?v ${FROM} { ${READING} } ORDER BY ?v LIMIT 3`],
  ['FusedScan', `SELECT (SUM(?v) AS ?sum) ${FROM} { ?r e:v ?v }`, { mapping: MAPPING }],
  ['PaneGroup', `SELECT ?id (MEDIAN(?v) AS ?m) (:product(?v + 1) AS ?p) ${FROM} { ${READING} } GROUP BY ?id`],
  ['Group', `SELECT ?id (MAX(?v) AS ?m) (:product(?v + 1) AS ?p) ${FROM} { ${READING} } GROUP BY ?id`, { tune: false }],
  ['Star', `SELECT ?v ${FROM} { ${READING} }`, { tune: false }],
  ['SubjectHistory', `SELECT (COUNT(*) AS ?n) ${FROM} { ?r e:v ?v , ?w }`, { mapping: MAPPING.replace('/{t}', '') }],
  ['Join', `SELECT ?id ?v ${FROM} { ${READING} . [] field:v ?id }`],
  ['OuterJoin', `SELECT ?id ${FROM} { ${READING} FILTER NOT EXISTS { [] field:v ?w FILTER (?w > ?v) } }`],
  ['Distinct', `REGISTER DSTREAM :o AS SELECT DISTINCT ?id ?v ${FROM} { ${READING} }`],
  ['Slice', `SELECT (SUM(?v) AS ?sum) ${FROM} { SELECT ?v { ${READING} } ORDER BY DESC(?v) LIMIT 2 }`],
  ['Values', `SELECT ?v ${FROM} { VALUES ?id { 1 2 } ${READING} }`],
  ['Remembered', `SELECT ?v ?before ${FROM} { ${READING} BIND (qf:lag(?id, ?v) AS ?before) }`],
  [
    'Remembered',
    `SELECT ?v ?before ?u ${FROM} { ${READING} BIND (qf:lag(?id, ?v) AS ?before) BIND (UUID() AS ?u) }`,
    { tune: false },
  ],
  ['PerReport', `REGISTER ISTREAM :o AS SELECT ?v (NOW() AS ?now) ${FROM} { ${READING} }`],
  ['EventTimes', `SELECT ?v (qf:eventTime(?r) AS ?at) ${FROM} { ${READING} }`],
  ['Closure', `SELECT ?a ?b ${FROM} { ?a (^field:id/field:v)+ ?b }`],
  ['Describe', `DESCRIBE ?r ${FROM} { ?r field:id 1 }`],
  ['WatchedLookup', `SELECT ?owner ?v ${FROM} { ${READING} . ?owner :has ?id }`, { data: changeable() }],
  ['StaticScan', `SELECT ?owner ${FROM} { { ${READING} } UNION { ?owner :has [] } }`, { data: changeable() }],
  [
    'Service',
    `REGISTER ISTREAM :o AS SELECT * ${FROM} { ${READING} SERVICE :far { ?a :b ?id } }`,
    { service: farService },
  ],
])('%s is restored, wherever the run is stopped: %s', async (name, query, options = {}) => {
  const restore =
    name === 'SubjectHistory' ? vi.spyOn(SubjectHistory.prototype, 'load') : vi.spyOn(Operator.prototype, 'restore');
  const expected = await unbroken(query, RECORDS, { functions, ...options });
  expect(expected.length).toBeGreaterThan(2);
  for (let stop = 1; stop <= RECORDS.length; stop++) {
    expect(await broken(query, RECORDS, { functions, ...options }, [stop])).toEqual(expected);
  }
  expect(restore.mock.contexts.map((operator) => operator.constructor.name)).toContain(name);
  restore.mockRestore();
});

async function snapshotOf(query, records) {
  const { engine } = prepare(query, records);
  await engine.run();
  return engine.snapshot();
}

it('a key lies in the same key group whatever else the state holds', async () => {
  const query =
    'SELECT ?id (COUNT(*) AS ?n) FROM STREAM <s> [RANGE UNBOUNDED STEP 1] { [] field:id ?id } GROUP BY ?id LIMIT 0';
  const groupsWith = async (ids) => {
    const { parts } = await snapshotOf(
      query,
      ids.map((id) => ({ t: 0, id })),
    );
    const { groups } = parts.find(({ kind }) => kind === 'query');
    return { seven: groups.find(([, text]) => /\[\d+,\[\{"literal":\["k7"/.test(text))?.[0], used: groups.length };
  };
  const [alone, among] = [await groupsWith(['k7']), await groupsWith(Array.from({ length: 1000 }, (_, i) => `k${i}`))];
  expect(alone.seven).toBeGreaterThanOrEqual(0);
  expect(among.seven).toBe(alone.seven);
  expect(among.used).toBeGreaterThan(KEY_GROUPS * 0.9);
});

it('a query on a finite stream that has changed starts afresh, and so does its stream', async () => {
  const snapshot = await snapshotOf(`SELECT ?v ${FROM} { ${READING} }`, RECORDS);
  const changed = `SELECT ?id ${FROM} { ${READING} }`;
  const { engine, reports } = prepare(changed, RECORDS);
  engine.restore({ snapshot });
  await engine.run();
  expect(described(reports)).toEqual(await unbroken(changed, RECORDS));
});

it('a snapshot of another format is refused', async () => {
  const query = `SELECT ?v ${FROM} { ${READING} }`;
  const snapshot = { ...(await snapshotOf(query, RECORDS)), version: 99 };
  expect(() => prepare(query, RECORDS).engine.restore({ snapshot })).toThrow('has format 99');
});
