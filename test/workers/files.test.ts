import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseQuery } from '../../engine/language/parse.ts';
import { file, folder, outcome } from './files-outcome.ts';

const MAPPING = file(
  'ttl',
  `@prefix rml: <http://w3id.org/rml/> .
  <urn:map> rml:logicalSource [] ; rml:subjectMap [ rml:template "urn:reading:{k}/{time}" ] ;
    rml:predicateObjectMap [ rml:predicate <urn:k> ; rml:objectMap [ rml:reference "k" ] ],
      [ rml:predicate <urn:v> ; rml:objectMap [ rml:reference "v" ; rml:datatype <http://www.w3.org/2001/XMLSchema#integer> ] ] .`,
);
const MAPPED = '?reading <urn:k> ?k ; <urn:v> ?v';
const PLAIN = '[] field:k ?k ; field:v ?v';
const grouped = (range, where) =>
  `SELECT ?k (COUNT(*) AS ?n) (AVG(?v) AS ?a) (MEDIAN(?v) AS ?m) FROM STREAM <s> [${range}] { ${where} } GROUP BY ?k`;

/** The clocks of Berlin go back 50 minutes after the start. */
const START = Date.UTC(2022, 9, 30, 0, 10);
const TIMES = {
  iso: [(at) => new Date(at).toISOString(), {}],
  zone: [(at) => new Date(at).toLocaleString('sv', { timeZone: 'Europe/Berlin' }), { zone: 'Europe/Berlin' }],
  interval: [(at) => new Date(at).toISOString(), { interval: 45_000 }],
};
const NOTES = ['', 'plain', 'größer', 'two\nlines', 'a\n2022-10-30T00:20:00Z,k9,1000,row within\nb'];
const ENCODINGS = {
  plain: (text) => text,
  crlf: (text) => text.replaceAll('\n', '\r\n'),
  bom: (text) => `\ufeff${text}`,
  cut: (text) => text.slice(0, -1),
  gzip: gzipSync,
  utf16: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  latin1: (text) => Buffer.from(text, 'latin1'),
};
const FORMATS = {
  csv: {
    head: 'time,k,v,note\n',
    row: ({ time, k, v, note }) => `${time},${k},${v},${note.includes('\n') ? `"${note}"` : note}`,
    bad: ['', 'too,few', 'never,k1,1,', '2022-10-30T00:20:00Z,k1,1,"a\nb",more', '"open,k1'],
  },
  jsonl: {
    head: '',
    row: (record) => JSON.stringify(record, null, record.v === 3 ? 1 : 0),
    bad: ['', '{"time":"never"}', '{"k":', '{"k":\n 1 2}', 'text'],
  },
};

it('gives the reports, counts, rejects and warnings of one thread, whatever the files are like', async () => {
  const record = fc.record({
    minute: fc.nat(150),
    k: fc.constantFrom('k1', 'k2', 'k3'),
    v: fc.nat(9),
    note: fc.oneof({ weight: 5, arbitrary: fc.constant('') }, fc.constantFrom(...NOTES)),
    bad: fc.nat(120),
    delay: fc.nat(1000),
  });
  const pick = (table) => fc.constantFrom(...Object.keys(table));
  const sample = fc.record({
    records: fc.array(record, { minLength: 150, maxLength: 400 }),
    disorder: fc.constantFrom(0, 0.005, 1),
    files: fc.constantFrom(['k', 1], ['k', 1], ['k', 3], ['minute', 4]),
    format: pick(FORMATS),
    encoding: fc.oneof(fc.constant('plain'), pick(ENCODINGS)),
    times: pick(TIMES),
    mapped: fc.boolean(),
    ranges: fc.shuffledSubarray(['RANGE 7m', 'RANGE 1h STEP 20m', 'RANGE 5m STEP 9m', 'RANGE UNBOUNDED STEP 30m'], {
      minLength: 1,
    }),
    workers: fc.constantFrom(2, 2, 3),
  });
  await fc.assert(
    fc.asyncProperty(sample, async ({ records, disorder, files, format, encoding, times, mapped, ranges, workers }) => {
      const [timeText, settings] = TIMES[times];
      const { head, row, bad } = FORMATS[format];
      const lines = Array.from({ length: files[1] }, () => []);
      const place = ({ minute, delay }) => minute + disorder * delay;
      for (const one of records.toSorted((a, b) => place(a) - place(b))) {
        const { minute, k, v, note } = one;
        const own = lines[(files[0] === 'k' ? Number(k[1]) : Math.floor(minute / 40)) % files[1]];
        if (own.length > 25 && one.bad < bad.length) own.push(bad[one.bad]);
        own.push(row({ time: timeText(START + 60_000 * minute), k, v, note }));
      }
      const from = lines.map((own) => file(format, ENCODINGS[encoding](`${head}${own.join('\n')}\n`)));
      const isMapped = mapped && times === 'iso';
      const stream = { from, ...settings, mapping: isMapped ? MAPPING : undefined };
      const where = isMapped ? MAPPED : PLAIN.replace('[]', '?reading');
      const texts = ranges.flatMap((range) => [
        grouped(range, where),
        `SELECT ?reading ?v FROM STREAM <s> [${range}] { ${where} FILTER (?v > 6) }`,
      ]);
      texts.push(`CONSTRUCT { ?reading <urn:was> ?v } FROM STREAM <s> [${ranges[0]}] { ${where} }`);
      const one = await outcome(1, stream, texts);
      expect(one.error).toBeUndefined();
      expect(await outcome(workers, stream, texts)).toEqual(one);
    }),
    { seed: 11, numRuns: 12, endOnFailure: true },
  );
}, 120_000);

const rows = (count, value = (i) => i % 7) =>
  Array.from({ length: count }, (_, i) => `${1_650_000_000 + (i >> 2)},k${i % 3},${value(i)}\n`).join('');
const READINGS = { from: [file('csv', `time,k,v\n${rows(600)}`)] };

it('uses static data, rules and functions of modules on the workers', async () => {
  const data = [file('ttl', '<urn:a> <urn:key> "k1" ; a <urn:Roof> . <urn:b> <urn:key> "k2" ; a <urn:Cellar> .')];
  const ontology = [file('ttl', '<urn:Roof> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Outside> .')];
  const module = `import { isMainThread } from 'node:worker_threads';
    import { defineScalar } from 'quadrill';
    export default [defineScalar({ name: 'urn:onWorker', call: (v) => (isMainThread ? 0 : 1) })];`;
  const text = `SELECT (COUNT(*) AS ?n) (SUM(<urn:onWorker>(?v)) AS ?away) FROM STREAM <s> [RANGE 1000d]
    { ${PLAIN} . ?place <urn:key> ?k ; a <urn:Outside> }`;
  const more = { data, reasonWith: { reason: 'rdfs', ontology }, modules: [file('js', module)] };
  const { reports, warnings } = await outcome(2, READINGS, [text], more);
  expect([reports.map((report) => report[3]), warnings]).toEqual([[[['200', '200']]], []]);
}, 60_000);

it('looks up a named graph on the workers', async () => {
  const graphs = [['urn:g', file('ttl', '<urn:a> <urn:key> "k1" .')]];
  const text = `SELECT ?g ?place (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 1000d]
    { ${PLAIN} GRAPH ?g { ?place <urn:key> ?k } } GROUP BY ?g ?place`;
  const { reports, warnings } = await outcome(2, READINGS, [text], { graphs });
  expect([reports.map((report) => report[3]), warnings]).toEqual([[[['urn:g', 'urn:a', '200']]], []]);
}, 60_000);

it('takes the order of day and month from the last rows', async () => {
  const lines = Array.from({ length: 1400 }, (_, i) => `${1 + Math.floor(i / 100)}/05/2022 10:00,k1,1\n`);
  const { reports } = await outcome(2, { from: [file('csv', `time,k,v\n${lines.join('')}`)] }, [
    grouped('RANGE 1d', PLAIN),
  ]);
  const days = Array.from({ length: 14 }, (_, i) => [Date.UTC(2022, 4, 1 + i), '100']);
  expect(reports.map(([, start, , [[, count]]]) => [start, count])).toEqual(days);
}, 60_000);

it('reads on one thread, and says why, where something needs every record', async () => {
  const texts = [grouped('RANGE 20s', PLAIN), `SELECT ?v FROM STREAM <s> [NOW] { ${PLAIN} }`];
  const two = await outcome(2, READINGS, texts);
  expect(two.warnings).toEqual([expect.stringContaining('<s> is read on one thread: the query "q1" needs')]);
  expect({ ...two, warnings: [] }).toEqual(await outcome(1, READINGS, texts));
});

it('fails at a record as one thread does, after the same reports', async () => {
  const stream = { from: [file('csv', `time,k,v\n${rows(4000, (i) => (i === 3500 ? '"1,234"' : i % 7))}`)] };
  const texts = [grouped('RANGE 100s', PLAIN)];
  const one = await outcome(1, stream, texts);
  expect(one.error).toContain('1,234 may mean');
  expect({ ...(await outcome(2, stream, texts)), warnings: [] }).toEqual(one);
}, 60_000);

it('stops the job when a worker dies', async () => {
  const module = `import { defineScalar } from 'quadrill';
    export default [defineScalar({ name: 'urn:exit', call: (v) => process.exit(7) })];`;
  const text = grouped('RANGE 20s', `${PLAIN} FILTER(<urn:exit>(?v))`);
  const { error } = await outcome(2, READINGS, [text], { modules: [file('js', module)] });
  expect(error).toMatch(/^worker \d of 2 has died: it exited with status 7/);
}, 60_000);

it('goes on from a checkpoint with any number of workers', async () => {
  const texts = [grouped('RANGE 7s', MAPPED), grouped('RANGE UNBOUNDED STEP 30s', MAPPED)];
  const stream = { from: [file('csv', `time,k,v\n${rows(600)}`)], mapping: MAPPING };
  const queries = texts.map((text, i) => ({ name: `q${i}`, query: parseQuery(text), to: [{ location: 'store' }] }));
  const reports = [];
  for (const [workers, most] of [[1, 4], [2, 5], [3, 5], [1, 3], [2]]) {
    const run = await outcome(workers, stream, [], { store: join(folder, 'store'), queries, reports: most });
    expect(run.error).toBeUndefined();
    reports.push(...run.reports);
  }
  expect(reports.sort()).toEqual((await outcome(1, stream, texts)).reports.sort());
}, 60_000);
