import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeSummary, encodeSummary } from '../../engine/runtime/split/summary-bytes.ts';
import { continuousCase, timeShape } from '../verify/arbitraries.ts';
import { dataIn, sampling, triplesOf } from '../verify/cases.ts';
import { functions } from '../workers/cases.ts';
import { onLiveSides, restarting, routerOf } from './live-sides.ts';
import { mappedCase } from './mapped-cases.ts';
import { broken, described, unbroken } from './restoring.ts';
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

async function onFiniteSides(query, items, options, sidesOf, { count, layered, stops }) {
  const content = contentOf(items);
  const sideOf = (s, index) => side(query, { s }, { ...options, reportEmpty: false, side: { index, count } }, content);
  const made = [];
  for (let index = 0; index < count; index++) made.push(await sideOf(shareOf(items, sidesOf, index), index));
  if (layered) made.push(await sideOf(sourceOf(made.splice(0, 2).flat(), { content }), 0));
  return made.flat().length === 0 ? [] : broken(query, made.flat(), options, stops);
}

/** Holds the merged sides to one run. Gives false if the query does not split, or has no answer. */
async function compare(query, items, options, how) {
  const warnings = [];
  const sidesOf = routerOf(
    query,
    how.count,
    { ...options, onWarning: (warning) => warnings.push(warning) },
    contentOf(items),
  );
  if (sidesOf === undefined) return false;
  const merged = options.live
    ? described(await onLiveSides(query, items, options, sidesOf, how))
    : await onFiniteSides(query, items, options, sidesOf, how);
  // The one case in which sides may miss rows, which a test below pins down.
  if (warnings.some((warning) => warning.includes('has several values'))) return false;
  const expected = await unbroken(query, items, { ...options, tune: false });
  expect(merged).toEqual(expected);
  return expected.length > 0;
}

const FUNCTIONS = functions();

const sharing = fc.record({
  count: fc.integer({ min: 2, max: 5 }),
  layered: fc.boolean(),
  isToldAlways: fc.boolean(),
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
const running = fc.record({ live: one(true, true, false), lateness: one(0, 0, 3, 20), reportEmpty: fc.boolean() });
const mappingOf = (
  subject,
  objects,
) => `:m rml:logicalSource [ rml:referenceFormulation rml:JSONPath ; rml:iterator "$" ] ;
  rml:subjectMap [ rml:template "http://e/${subject}" ] ; ${Object.entries(objects)
    .map(([name, map]) => `rml:predicateObjectMap [ rml:predicate :${name} ; rml:objectMap [ ${map} ] ]`)
    .join(' ; ')} .`;
const OBSERVED = {
  id: 'rml:reference "id"',
  by: 'rml:template "http://e/sensor/{id}"',
  k: 'rml:reference "k"',
  v: 'rml:reference "v"',
};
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
          reportEmpty: sample.reportEmpty,
          live: sample.live !== undefined,
          lateness: sample.live?.lateness,
        },
      ]);
    await hold(cases, 200, 1 / 10);
  });

  it('for random mappings', async () => {
    const cases = fc
      .tuple(mappedCase, running)
      .filter(([{ query }]) => query.includes('[RANGE'))
      .map(([{ query, records, mapping }, options]) => [query, records, { mapping, ...options }]);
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
      READING,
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
      ['?g (COUNT(?v) AS ?n)', 'GROUP BY (?k > 1 AS ?g)'],
      ['?v (COUNT(?w) AS ?n) (NOW() AS ?now)', 'GROUP BY ?v'],
    );
    const cases = fc
      .tuple(form, timeShape, pattern, records, running)
      .map(([[what, rest], shape, where, items, options]) => [
        `SELECT ${what} FROM STREAM <s> ${shape} { ${where} } ${rest}`,
        items,
        options,
      ]);
    await hold(cases, 60, 3 / 4);
  });

  it('for records that share subjects', async () => {
    const id = fc.oneof(
      { weight: 30, arbitrary: one(1, '1', 2, 3) },
      { weight: 1, arbitrary: one('', [1, 2], [3, 3]) },
    );
    const record = fc.record({ t: fc.nat(9), id, k: one(1, 1, 2, [1, 2]), v: one(1, 2, 3, '') });
    const records = fc.array(record, { minLength: 4, maxLength: 24, size: 'max' });
    const subject = one('{id}/{t}', '{id}_{t}', '{k}/{id}/{t}', '{t}/{id}-{k}', '{k}/{t}');
    const select = one(
      ['?x (COUNT(*) AS ?n) (SUM(?v) AS ?sum)', '', 'GROUP BY ?x'],
      ['ISTREAM ?x (COUNT(DISTINCT ?s) AS ?n)', '', 'GROUP BY ?x'],
      ['DSTREAM ?s ?x ?v', '', ''],
      ['?x ?v ?w', 'BIND (:trace(?x, ?v) AS ?w)', ''],
      ['ISTREAM ?x ?v ?w', '?other KEY ?x ; e:v ?w', ''],
    );
    const cases = fc
      .tuple(select, timeShape, one('e:id', 'e:by', 'e:k'), subject, records, running)
      .map(([[what, more, rest], shape, key, template, items, options]) => [
        `SELECT ${what} FROM STREAM <s> ${shape} { ?s KEY ?x ; e:v ?v . ${more} } ${rest}`.replaceAll('KEY', key),
        items,
        { ...options, mapping: mappingOf(template, OBSERVED) },
      ]);
    await hold(cases, 120, 1 / 2);
  });
});

it('a record goes to the one side of its key, and the keys spread over all sides', () => {
  const query = `SELECT ?v ?w FROM STREAM <s> [RANGE 9] { ${READING} [] field:k ?k ; field:v ?w }`;
  const sidesOf = routerOf(query, 3);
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

describe('records that can share a subject', () => {
  const from = 'FROM STREAM <s> [RANGE 9]';
  const keyed = (key) => `SELECT ?x ?v ${from} { ?s ${key} ?x ; e:v ?v BIND (:trace(?x, ?v) AS ?w) }`;
  const grouped = (key) => `SELECT ?x (SUM(?v) AS ?sum) ${from} { ?s ${key} ?x ; e:v ?v } GROUP BY ?x`;
  const options = { mapping: mappingOf('{id}/{t}', OBSERVED), functions: FUNCTIONS, live: true };

  it.each([keyed('e:id'), keyed('e:by'), grouped('e:id'), grouped('e:k')])(
    'go to the one side of their sensor, for %s',
    async (query) => {
      const sidesOf = routerOf(query, 60, options);
      const sides = Array.from({ length: 200 }, (_, id) =>
        [id, String(id)].flatMap((id, t) => sidesOf(entryOf({ t, id, k: t, v: t }, t))),
      );
      for (const both of sides) expect(both).toEqual([both[0], both[0]]);
      expect(new Set(sides.flat()).size).toBeGreaterThan(45);
    },
  );

  it('go to every side where the subject does not settle a key that is needed, with the reason', () => {
    const [plain, toAll] = ['e:id', 'e:k'].map((key) => restarting(keyed(key), 'records', options, []).routing.toAll);
    expect(plain).toBeUndefined();
    expect(toAll).toMatch(/differ in \?x; in the mapping, put the fields of \?x in the subject's template/);
  });

  it('are warned of once where a field of a key that is needed has several values', async () => {
    const warningsOf = async (query) => {
      const warnings = [];
      const sidesOf = routerOf(query, 60, { ...options, onWarning: (warning) => warnings.push(warning) });
      for (const t of [0, 1]) expect(sidesOf(entryOf({ t, id: [1, 2], v: 1 }, t))).toHaveLength(2);
      return warnings;
    };
    expect(await warningsOf(keyed('e:id'))).toEqual([expect.stringContaining('has several values in "id"')]);
    expect(await warningsOf(grouped('e:id'))).toEqual([]);
  });

  it('are kept by a side up to twice its share of what one engine keeps', async () => {
    const warnings = [];
    const onWarning = (warning) => warnings.push(warning);
    const [index] = routerOf(grouped('e:id'), 60, options)(entryOf({ t: 0, id: 1 }, 0));
    const query = grouped('e:id').replace('RANGE 9', 'RANGE UNBOUNDED STEP 1s');
    const side = restarting(query, 'records', { ...options, onWarning, side: { index, count: 60 } }, [5000]);
    const push = (t, arrival) => side.push(entryOf({ t, id: 1, v: 1 }, t), arrival);
    for (let t = 0; t < 5000; t++) await push(t, t);
    await push(2000, 5000);
    expect(warnings).toEqual([]);
    await push(1000, 5000);
    expect(warnings).toEqual([expect.stringContaining('more than 3334 records late')]);
  });
});

it('a nested record goes only to the sides of its keys', () => {
  const query = `SELECT ?v ?w FROM STREAM <s> [RANGE 9] { ${READING} [] field:k ?k ; field:v ?w }`;
  const sidesOf = routerOf(query, 60);
  const flat = [1, 2, 3].flatMap((k) => sidesOf(entryOf({ t: 0, k, v: 1 }, 1)));
  const nested = sidesOf(entryOf({ t: 0, k: [1, 2], v: 1, part: { k: 3, v: 1 } }, 1));
  expect(new Set(nested)).toEqual(new Set(flat));
});

it('records that cannot repeat go by the variable from which their group is made', () => {
  const query = `SELECT ?g (SUM(?v) AS ?sum) FROM STREAM <s> [RANGE 9] { ${READING} BIND (?k + 1 AS ?g) } GROUP BY ?g`;
  const sidesOf = routerOf(query, 60);
  const sidesFor = (record) => new Set([0, 1, 2, 3, 4].flatMap((i) => sidesOf(entryOf(record(i), i)))).size;
  expect(sidesFor((i) => ({ t: i, k: 1, v: i }))).toBe(1);
  expect(sidesFor((i) => ({ t: 0, k: i, v: 0 }))).toBeGreaterThan(2);
});
