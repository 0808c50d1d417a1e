import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseQuery } from '../../engine/language/parse.ts';
import { file, folder, outcome } from './files-outcome.ts';

const timing = (graph, second) =>
  `${graph} <http://www.w3.org/ns/prov#generatedAtTime> "${new Date(1.65e12 + 1000 * second).toISOString()}" .`;
const stating = (graph, subject, predicate, n) =>
  `${subject} <urn:${predicate}> "${n}"^^<http://www.w3.org/2001/XMLSchema#integer> ${graph} .`;
const STAR = '?s <urn:k> ?k ; <urn:v> ?v';
const grouped = (range) =>
  `SELECT ?k (COUNT(*) AS ?n) (MEDIAN(?v) AS ?m) FROM STREAM <s> [${range}] { ${STAR} } GROUP BY ?k`;
const listed = (range) => `SELECT * FROM STREAM <s> [${range}] { ${STAR} FILTER (?v > 1) }`;

it('gives the outcome of one thread on N-Quads, in which triples repeat and a subject spans elements', async () => {
  const element = fc.record({
    second: fc.nat(900),
    quads: fc.array(fc.tuple(fc.nat(5), fc.constantFrom('k', 'v', 'other'), fc.nat(3)), { maxLength: 5 }),
    bad: fc.nat(60),
  });
  const sample = fc.record({
    elements: fc.array(element, { minLength: 100, maxLength: 600, size: 'max' }),
    isSorted: fc.boolean(),
    timeFirst: fc.boolean(),
    reusesName: fc.boolean(),
    encode: fc.constantFrom(String, String, (text) => text.replaceAll('\n', '\r\n'), gzipSync),
    ranges: fc.shuffledSubarray(['RANGE 10s', 'RANGE 30s', 'RANGE 20s STEP 1m'], { minLength: 1 }),
  });
  await fc.assert(
    fc.asyncProperty(sample, async ({ elements, isSorted, timeFirst, reusesName, encode, ranges }) => {
      const ordered = isSorted ? elements.toSorted((a, b) => a.second - b.second) : elements;
      const lines = ordered.flatMap(({ second, quads, bad }, i) => {
        const graph = `<urn:g${reusesName ? 0 : i}>`;
        const own = quads.map(([s, predicate, n]) => stating(graph, s > 3 ? '_:b' : `<urn:s${s}>`, predicate, n));
        if (i > 9 && bad < 3) own.splice(1, 0, ['broken', '# a comment', '<urn:a> <urn:b> <urn:c> .'][bad]);
        const time = timing(graph, second + i / 1000);
        return timeFirst ? [time, ...own] : [...own, time];
      });
      const stream = { from: [file('nq', encode(`${lines.join('\n')}\n`))] };
      const texts = ranges.flatMap((range) => [grouped(range), listed(range)]);
      const one = await outcome(1, stream, texts);
      expect([one.error, one.warnings, one.read]).toEqual([undefined, [], elements.length]);
      expect(await outcome(2, stream, texts)).toEqual(one);
    }),
    { seed: 11, numRuns: 6, endOnFailure: true },
  );
}, 120_000);

const ELEMENTS = Array.from({ length: 300 }, (_, i) => {
  const [graph, subject] = [`<urn:g${i}>`, `<urn:s${i % 4}>`];
  return [timing(graph, i), stating(graph, subject, 'k', i % 2), stating(graph, subject, 'v', i % 3)];
});
const quads = (lines) => file('nq', `${lines.join('\n')}\n`);

it.each([
  ['windows overlap', quads(ELEMENTS.flat()), ['RANGE 20s STEP 10s']],
  ['do not fit into each other', quads(ELEMENTS.flat()), ['RANGE 20s', 'RANGE 30s']],
  ['have no time beside them', quads(ELEMENTS.flat().sort()), ['RANGE 20s']],
  ['only N-Quads', file('trig', `${timing('<urn:g>', 0)} <urn:g> { <urn:s> <urn:k> 1 ; <urn:v> 2 }`), ['RANGE 20s']],
])('reads RDF on one thread, and says: %s', async (reason, path, ranges) => {
  const [stream, texts] = [{ from: [path] }, ranges.map(grouped)];
  const two = await outcome(2, stream, texts);
  expect(two.warnings).toContainEqual(expect.stringMatching(`<s> is read on one thread: .*${reason}`));
  expect({ ...two, warnings: [] }).toEqual(await outcome(1, stream, texts));
});

it('goes on from a checkpoint in the middle of a window', async () => {
  const texts = [grouped('RANGE 40s'), listed('RANGE 10s')];
  const stream = { from: [quads(ELEMENTS.flat())] };
  const queries = texts.map((text, i) => ({ name: `q${i}`, query: parseQuery(text), to: [{ location: 'store' }] }));
  const reports = [];
  for (const [workers, most] of [[1, 2], [2, 9], [1, 2], [3]]) {
    const run = await outcome(workers, stream, [], { store: join(folder, 'store'), queries, reports: most });
    expect(run.error).toBeUndefined();
    expect(run.warnings.join()).not.toContain('one thread');
    reports.push(...run.reports);
  }
  expect(reports.sort()).toEqual((await outcome(1, stream, texts)).reports.sort());
}, 60_000);
