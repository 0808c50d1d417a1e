import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Engine } from '../../engine/runtime/engine.ts';
import { decodeSummary, encodeSummary } from '../../engine/runtime/split/summary-bytes.ts';
import { answers, entryOf, sourceOf } from './running.ts';

const RECORDS = { describe: async () => ({ content: 'records' }) };
const READING = '[] field:k ?k ; field:v ?v';

/** The summaries that a partial stage makes of a source. */
async function summarise(text, source, summariseEvery) {
  const engine = new Engine();
  const made = [];
  engine.addStream({ name: 's', source: { ...source, ...RECORDS } });
  engine.addQuery({ name: 'query', text, summariseEvery }).to({ write: (report) => void made.push(report) });
  await engine.run();
  return made;
}

function sourceOfSummaries(reports) {
  const entries = reports
    .toSorted((a, b) => a.start - b.start)
    .map(({ start, summary }, i) => ({ ...entryOf({ t: start }, i), record: undefined, summary }));
  const cursor = { next: () => entries.shift(), fill: async () => false, close: async () => {} };
  return { live: false, ...RECORDS, open: async () => cursor };
}

it('gives the answers of one run, however the records are shared out and whatever lies between', async () => {
  const record = fc.record({ t: fc.nat(60), k: fc.nat(2), v: fc.integer({ min: -9, max: 9 }), side: fc.nat(2) });
  const window = fc.constantFrom('RANGE 12', 'RANGE 18 STEP 6', 'RANGE 6 STEP 12', 'RANGE UNBOUNDED STEP 6');
  const select = fc.constantFrom(
    ['?k (COUNT(*) AS ?n) (AVG(?v) AS ?a) (MEDIAN(?v) AS ?m) (MIN(?v) AS ?l)', 'GROUP BY ?k'],
    ['(COUNT(DISTINCT ?v) AS ?n) (GROUP_CONCAT(?v) AS ?all)', ''],
    ['ISTREAM ?k (SUM(?v) AS ?sum)', 'GROUP BY ?k HAVING (MAX(?v) > 0) ORDER BY ?sum LIMIT 2'],
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(record, { minLength: 1, maxLength: 40 }),
      window,
      select,
      async (records, range, [what, rest]) => {
        const text = `SELECT ${what} FROM STREAM <s> [${range}] { ${READING} FILTER(?v != 3) } ${rest}`;
        const [a, b, c] = await Promise.all(
          [1, 3, 2].map((every, i) => summarise(text, sourceOf(records.filter(({ side }) => side === i)), every)),
        );
        const middle = await summarise(text, sourceOfSummaries([...a, ...b]), 3);
        expect(await answers(text, { s: sourceOfSummaries([...c, ...middle]) })).toEqual(
          await answers(text, records, { tune: false }),
        );
      },
    ),
    { seed: 1, numRuns: 80 },
  );
});

// The next layer tells a repeat from another site's summary by a checksum. Bags and sums of doubles may differ.
it.each([
  'AVG(?v)',
  'MIN(?v)',
  'SAMPLE(?v)',
  'COUNT(DISTINCT ?v)',
  'qf:variance(?v)',
  'qf:approxDistinct(?v)',
  'qf:quantiles(?v)',
  'qf:secondMoment(?v)',
  `qf:frequentItems(?v, '{"counters":10}')`,
  'qf:bloomFilter(?v)',
  'qf:reservoir(?v)',
])('a site that is restored within a window sends the same bytes for %s', async (aggregate) => {
  const text = `SELECT ?k (${aggregate} AS ?x) FROM STREAM <s> [RANGE 5000] { ${READING} } GROUP BY ?k`;
  const records = Array.from({ length: 2000 }, (_, t) => ({ t, k: t % 3 ? 0 : (t * 7) % 40, v: (t * t) % 1009 }));
  const sent = async (...stops) => {
    let snapshot: unknown;
    const made = [];
    for (let left of [...stops, Infinity]) {
      const [engine, stop] = [new Engine(), new AbortController()];
      engine.addStream({ name: 's', source: sourceOf(records, { onEntry: () => --left < 0 && stop.abort() }) });
      engine
        .addQuery({ name: 'q', text, summariseEvery: 5000 })
        .to({ write: ({ summary }) => void made.push(summary) });
      if (snapshot !== undefined) engine.restore({ snapshot });
      await engine.run(stop.signal);
      snapshot = JSON.parse(JSON.stringify(engine.snapshot()));
    }
    expect(made).toHaveLength(1);
    return encodeSummary(made[0]);
  };
  const hex = (bytes) => Buffer.from(bytes).toString('hex');
  expect(hex(encodeSummary(decodeSummary(await sent(50, 1400)))) === hex(await sent())).toBe(true);
});

it.each([
  [`SELECT ?v FROM STREAM <s> [RANGE 6] { ${READING} }`, 'no GROUP BY'],
  [`SELECT (SUM(?v) AS ?x) FROM STREAM <s> [ELEMENTS 6] { ${READING} }`, 'edges depend on the elements'],
  [`SELECT (SUM(?b) AS ?x) FROM STREAM <s> [RANGE 6] { ${READING} BIND(qf:lag(?k, ?v) AS ?b) }`, 'keyed function'],
  [`SELECT * FROM STREAM <s> [RANGE 6] { ${READING} { SELECT (MAX(?w) AS ?v) { [] field:v ?w } } }`, 'needs rows'],
  ['SELECT (COUNT(DISTINCT ?r) AS ?x) FROM STREAM <s> [RANGE 6] { ?r field:v ?v }', 'blank nodes in ?r'],
  ['SELECT ?r (SUM(?v) AS ?x) FROM STREAM <s> [RANGE 6] { ?r field:v ?v } GROUP BY ?r', 'blank nodes in ?r'],
  ['SELECT (MAX(qf:eventTime(?r)) AS ?x) FROM STREAM <s> [RANGE 6] { ?r field:v ?v }', 'qf:eventTime'],
  [`SELECT (COUNT(?b) AS ?x) FROM STREAM <s> [RANGE 6] { ${READING} BIND(qf:learn("m", ?k, ?v) AS ?b) }`, 'a model'],
])('does not divide %s', async (text, reason) => {
  await expect(summarise(text, sourceOf([{ t: 0, k: 1, v: 1 }]), 3)).rejects.toThrow(reason);
});
