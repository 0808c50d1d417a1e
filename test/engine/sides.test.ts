import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeSummary, encodeSummary } from '../../engine/runtime/summary-bytes.ts';
import { continuousCase, timeShape } from '../verify/arbitraries.ts';
import { dataIn, sampling, triplesOf } from '../verify/cases.ts';
import { functions } from '../workers/cases.ts';
import { mappedCase } from './mapped-cases.ts';
import { broken, unbroken } from './restoring.ts';
import { contentOf, entryOf, prepare, sourceOf } from './running.ts';

const splitLine = async (query, streams, options) =>
  /split: (.*)/.exec(await prepare(query, streams, options).engine.explain())[1];

/** A side's summaries, as items for the stream of a merge. */
async function side(query, streams, options, content) {
  const { engine, reports } = prepare(query, streams, options);
  await engine.run();
  return reports.map(({ time, summary }) => ({ t: time, summary: decodeSummary(encodeSummary(summary)), content }));
}

/** Only the entries that are routed to a side, with the offsets that they had. */
function shareOf(items, sidesOf, index) {
  const entries = items.map((item, i) => entryOf(item, i + 1)).sort((a, b) => a.time - b.time);
  const own = entries.filter((entry) => sidesOf(entry).includes(index));
  const cursor = { next: () => own.shift(), fill: async () => false, close: async () => {} };
  return { ...sourceOf(items), open: async () => cursor };
}

/** Holds the merged sides to one run. Gives false if the query does not split, or has no answer. */
async function compare(query, items, options, { count, layered, stops }) {
  const sidesOf = await prepare(query, items, options)
    .engine.router('s', count)
    .catch((error) => expect(error.message).toContain('cannot be split') && undefined);
  if (sidesOf === undefined) return false;
  const content = contentOf(items);
  const finite = { ...options, live: false };
  const made = [];
  for (let index = 0; index < count; index++) {
    // Which elements are late depends on all the others, so a live side sees them all.
    const s = options.live ? items : shareOf(items, sidesOf, index);
    made.push(await side(query, { s }, { ...options, reportEmpty: false, side: { index, count } }, content));
  }
  if (layered) {
    const s = sourceOf(made.splice(0, 2).flat(), { content });
    made.push(await side(query, { s }, { ...finite, reportEmpty: false, side: { index: 0, count } }, content));
  }
  if (made.flat().length === 0) return false;
  // The order in which a keyed function gets the solutions that one element completes follows from the plan.
  const expected = await unbroken(query, items, { ...options, tune: query.includes(':trace') });
  expect(await broken(query, made.flat(), finite, stops)).toEqual(expected);
  return expected.length > 0;
}

const FUNCTIONS = functions();

const sharing = fc.record({
  count: fc.integer({ min: 2, max: 4 }),
  layered: fc.boolean(),
  stops: fc.array(fc.integer({ min: 2, max: 9 }), { minLength: 1, maxLength: 2 }),
});

async function hold(cases, runs, leastShare) {
  const seen = { all: 0, split: 0 };
  await fc.assert(
    fc.asyncProperty(cases, sharing, async ([query, items, options], how) => {
      seen.all++;
      if (await compare(query, items, { ...options, functions: FUNCTIONS }, how)) seen.split++;
    }),
    sampling(runs),
  );
  expect(seen.split).toBeGreaterThan(seen.all * leastShare);
}

const one = (...options) => fc.constantFrom(...options);
const READING = '[] field:k ?k ; field:v ?v .';

describe('the sides of a query that splits by a key, merged, give the reports of one run', { timeout: 0 }, () => {
  it('for random queries on RDF', async () => {
    const hasOneWindow = ({ query }) => query.match(/(?:STREAM|ON) <[st]>/g).length === 1;
    const cases = continuousCase(timeShape)
      .filter(hasOneWindow)
      .map((sample) => [
        sample.query.replaceAll('<t>', '<s>'),
        sample.streams.s.map(({ time, triples }, i) => [time - (sample.live?.delays[i] ?? 0), triplesOf(triples, '')]),
        {
          data: dataIn(sample),
          origin: sample.origin,
          reportEmpty: sample.reportEmpty && sample.live === undefined,
          live: sample.live !== undefined,
          lateness: sample.live?.lateness,
        },
      ]);
    await hold(cases, 200, 1 / 10);
  });

  it('for random mappings', async () => {
    const cases = fc
      .tuple(mappedCase, fc.boolean())
      .filter(([{ query }]) => query.includes('[RANGE'))
      .map(([{ query, records, mapping }, live]) => [query, records, { mapping, live }]);
    await hold(cases, 60, 1 / 3);
  });

  it('for joins, negations and keyed functions on a field', async () => {
    const key = fc.oneof(
      { weight: 9, arbitrary: fc.nat(4) },
      { weight: 1, arbitrary: one('', [1, 2], { k: 3, v: 1 }) },
    );
    const records = fc.array(fc.record({ t: fc.nat(20), k: key, v: fc.nat(4) }), {
      minLength: 4,
      maxLength: 24,
      size: 'max',
    });
    const pattern = one(
      `${READING} [] field:k ?k ; field:v ?w`,
      `${READING} [] field:v ?k ; field:k ?w`,
      `${READING} OPTIONAL { [] field:k ?k ; field:v ?w FILTER (?w > ?v) }`,
      `${READING} FILTER NOT EXISTS { [] field:k ?k ; field:v ?more FILTER (?more > ?v) }`,
      `${READING} MINUS { [] field:k ?k ; field:v 0 }`,
      `${READING} { SELECT ?k (MAX(?x) AS ?w) { [] field:k ?k ; field:v ?x } GROUP BY ?k }`,
      `${READING} BIND (:trace(?k, ?v) AS ?w)`,
      `${READING} [] field:k ?k ; field:v 1 BIND (:trace(?k, ?v) AS ?w)`,
      `{ SELECT ?k (SUM(?x) AS ?v) { [] field:k ?k ; field:v ?x } GROUP BY ?k } BIND (:trace(1, ?v) AS ?w)`,
    );
    const form = one(
      ['?k ?v ?w', ''],
      ['DSTREAM ?v ?w', ''],
      ['ISTREAM DISTINCT ?v', ''],
      ['?k (SUM(?w) AS ?sum)', 'GROUP BY ?k ORDER BY ?sum LIMIT 2'],
      ['?v (COUNT(?w) AS ?n) (NOW() AS ?now)', 'GROUP BY ?v'],
    );
    const cases = fc
      .tuple(form, timeShape, pattern, records, fc.boolean())
      .map(([[what, rest], shape, where, items, live]) => [
        `SELECT ${what} FROM STREAM <s> ${shape} { ${where} } ${rest}`,
        items,
        { live },
      ]);
    await hold(cases, 60, 3 / 4);
  });
});

it('a record goes to the one side of its key, and the keys spread over all sides', async () => {
  const query = `SELECT ?v ?w FROM STREAM <s> [RANGE 9] { ${READING} [] field:k ?k ; field:v ?w }`;
  const sidesOf = await prepare(query, [{ t: 0 }]).engine.router('s', 3);
  const sides = Array.from({ length: 30 }, (_, k) => [0, 1].flatMap((t) => sidesOf(entryOf({ t, k, v: t }, t))));
  for (const both of sides) expect(both).toEqual([both[0], both[0]]);
  expect(new Set(sides.flat())).toEqual(new Set([0, 1, 2]));
});

it.each([
  ['(AVG(?v) AS ?a)', READING, 'at GROUP BY, into summaries that merge; a record can go to any side'],
  ['?v', `${READING} FILTER (?v > 1)`, 'by timestamp, into rows that merge'],
  ['?v ?w', `${READING} [] field:k ?k ; field:v ?w`, 'by ?k, into rows that merge'],
  ['(SUM(?w) AS ?a)', `${READING} BIND (qf:lag(?k, ?v) AS ?w)`, 'qf:lag by ?k'],
  ['(AVG(?v) AS ?a)', '?s :v ?v', 'by subject, into summaries at GROUP BY that merge'],
  ['?v ?w', '?s :v ?v OPTIONAL { ?s :w ?w }', 'by subject, into rows that merge'],
  ['?v', '?s :p ?o . ?o :v ?v', 'none: no one key or subject keeps its joins on one side'],
  ['?o', '?s :p+ ?o', 'none: it follows a path from one subject to others'],
  [
    '(qf:frequentItems(?v) AS ?f)',
    '?s :v ?v',
    'none: the result of qf:frequentItems depends on the order of its solutions',
  ],
  ['(RAND() AS ?r)', '?s :v ?v', 'none: RAND, UUID and new blank nodes draw from one sequence'],
])('explain tells the split of %s { %s }', async (what, where, line) => {
  const items = where.includes('field:') ? [{ t: 0 }] : [];
  expect(await splitLine(`SELECT ${what} FROM STREAM <s> [RANGE 6 STEP 2] { ${where} }`, items)).toBe(line);
});
