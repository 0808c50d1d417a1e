import { describe, expect, it, vi } from 'vitest';
import { HyperLogLog } from '../../engine/analytics/summaries/hyperloglog.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { unfold } from '../../engine/functions/unfolding.ts';
import { literal } from '../../engine/terms/literal.ts';
import { integer, iri, languageString, string } from '../../engine/terms/term.ts';
import { broken, unbroken } from '../engine/restoring.ts';
import { answers, prepare } from '../engine/running.ts';
import { aggregate, call, onePass, randomFrom, times } from './states.ts';

const random = randomFrom(1);
const RECORDS = times(120, (t) => ({ t, k: t % 2, v: Math.floor(random() ** 2 * 20) - 3 }));
const READING = '[] field:k ?k ; field:v ?v';
const WINDOWS = ['RANGE 20', 'RANGE 50 STEP 10', 'RANGE UNBOUNDED STEP 30', 'ELEMENTS 30 STEP 7'];
const select = (what, window) => `SELECT ?k ${what} FROM STREAM <s> [${window}] { ${READING} } GROUP BY ?k ORDER BY ?k`;

describe.each(WINDOWS)('in the window %s', (window) => {
  it('summaries with room for all values give the exact answers', async () => {
    const estimates = `(qf:approxDistinct(?v) AS ?a) (qf:approxDistinct(DISTINCT ?v) AS ?b)
      (qf:secondMoment(DISTINCT ?v, '{"error":0.002}') AS ?c) (qf:mayContain(qf:bloomFilter(?v), 5) AS ?d)
      (ROUND(qf:approxPercentile(?v, 0.5, '{"error":0.001}') * 2) AS ?e)
      (ROUND(1000 * qf:variance(?v, '{"population":true}') + 0.0001) AS ?f)`;
    const exact = `${times(3, (i) => `(COUNT(DISTINCT ?v) AS ?n${i})`).join(' ')} (MAX(?v = 5) AS ?d)
      (MEDIAN(?v) * 2 AS ?e) (ROUND(1000 * (AVG(?v * ?v) - AVG(?v) * AVG(?v)) + 0.0001) AS ?f)`;
    expect(await answers(select(estimates, window), RECORDS)).toEqual(await answers(select(exact, window), RECORDS));
  });

  it.each(['frequentItems', 'reservoir'])('qf:%s unfolds into the counts of GROUP BY', async (name) => {
    const from = `FROM STREAM <s> [${window}]`;
    const rest = 'GROUP BY ?v ORDER BY ?v';
    const summary = `qf:${name}(?v, '{"${name === 'reservoir' ? 'size' : 'counters'}":200}')`;
    const unfolded = `{ SELECT (${summary} AS ?s) { ${READING} } } UNFOLD(?s AS ?v, ?count)`;
    expect(await answers(`SELECT ?v (SUM(?count) AS ?n) ${from} { ${unfolded} } ${rest}`, RECORDS)).toEqual(
      await answers(`SELECT ?v (COUNT(*) AS ?n) ${from} { ${READING} } ${rest}`, RECORDS),
    );
  });

  it('a run that is restored from snapshots gives the same literals', async () => {
    const calls = [
      `frequentItems(?v, '{"counters":3}')`,
      `frequentItems(DISTINCT ?v, '{"counters":9}')`,
      `reservoir(?v, '{"size":3}')`,
      `reservoir(DISTINCT ?v, '{"size":3}')`,
      `bloomFilter(?v, '{"capacity":20}')`,
      'quantiles(?v)',
      'secondMoment(?v)',
      'approxDistinct(?v)',
      'stddev(?v * 0.1e0)',
    ];
    const query = select(calls.map((text, i) => `(qf:${text} AS ?x${i})`).join(' '), window);
    expect(await broken(query, RECORDS, {}, [13, 22, 31, 17])).toEqual(await unbroken(query, RECORDS, {}));
  });
});

it('draws other samples for other windows, groups and seeds with equal data', async () => {
  const records = times(400, (t) => ({ t, k: t % 2, v: (t >> 1) % 50 }));
  const samples = times(2, (seed) => `(qf:reservoir(?v, '{"size":9,"seed":${seed}}') AS ?s${seed})`).join(' ');
  for (const tune of [true, false]) {
    const lines = await answers(select(samples, 'RANGE 100'), records, { tune });
    expect(new Set(lines.join().match(/[\w+/]{60,}/g)).size).toBe(4 * 2 * 2);
  }
});

it('reads only the ends of a long window of rows for a report', () => {
  const state = aggregate('approxDistinct')(true);
  for (let i = 0; i < 20_000; i++) state.add([integer(i)], 1);
  state.result();
  const add = vi.spyOn(HyperLogLog.prototype, 'add');
  state.add([integer(0)], -1);
  state.add([integer(-1)], 1);
  state.result();
  expect(add.mock.calls.length).toBeLessThanOrEqual(2 * 256);
  add.mockRestore();
});

describe('a stored summary', () => {
  const stored = (term) => literal(term.value, term.datatype);
  const merged = (...summaries) => onePass(aggregate('mergeSummaries'), summaries.map(stored)).result();

  it('merges with others, and keeps its terms', () => {
    const [a, b, c] = [iri('x:a'), languageString('a', 'en'), integer(7)];
    const hours = [
      [a, a, b],
      [a, b, c],
    ].map((terms) => onePass(aggregate('frequentItems'), terms).result());
    const rows = unfold(stored(merged(...hours))).map(([item, count]) => [item.value, item.datatype, count.number]);
    expect(rows).toEqual([a, b, c].map(({ value, datatype }, i) => [value, datatype, 3 - i]));
  });

  it('is an error with a reason if it is damaged, or of another form', async () => {
    const functions = new FunctionRegistry();
    const messages = new Set();
    functions.onFailure = ({ message }) => messages.add(message);
    const query = `SELECT (qf:mergeSummaries(?s) AS ?all) (qf:estimate("AAAAAAAA"^^qd:summary) AS ?n)
      FROM STREAM <s> [RANGE 200] {
        { SELECT (qf:quantiles(?v) AS ?s) { ${READING} } } UNION { SELECT (qf:frequentItems(?v) AS ?s) { ${READING} } } }`;
    expect(await answers(query, RECORDS, { functions })).toEqual(['0-200: - -']);
    expect([...messages].sort()).toEqual([
      expect.stringMatching(/^qf:estimate failed: .*checksum is wrong/),
      expect.stringMatching(/^qf:mergeSummaries failed: .*differ in kind or options/),
    ]);
  });
});

it.each([
  ["It’s ‘Alice’s’ well-known rabbit--no, _isn't_ it?", "it's alice's well known rabbit no isn't it"],
  ['3.14, 1,000 or x2. a.b', '3.14 1,000 or x2 a b'],
  ['Cafe\u0301 STRAẞE Ge\u00adbiet IŞIK', 'café straße gebiet işik'],
  ['ΟΔΟΣ, Привет! नमस्ते दुनिया مرحبا 안녕 𐐀𐐁', 'οδος привет नमस्ते दुनिया مرحبا 안녕 𐐨𐐩'],
  ['我喜欢北京abc。ภาษาไทย', '我 喜欢 北京 abc ภาษา ไทย'],
  ['北京'.repeat(600), Array(600).fill('北京').join(' ')],
  [' "\\ 🙂 \ud800 \'', ''],
])('finds the words of text %#', (text, expected) => {
  const words = call('words', string(text));
  expect(JSON.parse(words.value).join(' ')).toBe(expected);
  expect(unfold(words)).toEqual(unfold(literal(words.value, words.datatype)));
});

it('keeps the case of words if asked', async () => {
  const query = `SELECT ?word FROM STREAM <s> [RANGE 9]
    { [] field:text ?text UNFOLD(qf:words(?text, '{"case":"keep"}') AS ?word, ?at) } ORDER BY ?at`;
  expect((await answers(query, [{ t: 0, text: 'Oh dear' }]))[0]).toMatch(/Oh.*dear/);
});

it.each([
  ['qf:frequentItems(?v)', true],
  ['qf:reservoir(?v)', true],
  ['qf:reservoir(DISTINCT ?v)', false],
  ['qf:approxDistinct(?v)', false],
])('says whether workers would change the result of %s', async (text, changes) => {
  const { engine } = prepare(select(`(${text} AS ?x)`, 'RANGE 20'), RECORDS);
  expect(String(await engine.explain()).includes('not for workers')).toBe(changes);
});
