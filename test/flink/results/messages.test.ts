import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Assembly } from '../../../adapters/flink/results/assembly.ts';
import { jobName, resultsLocation } from '../../../adapters/flink/results/location.ts';
import {
  PART_BYTES,
  progressMessages,
  readPart,
  readResult,
  rejectMessages,
  reportMessages,
} from '../../../adapters/flink/results/messages.ts';
import { encode } from '../../../engine/analytics/summaries/encode.ts';
import { literal } from '../../../engine/terms/literal.ts';
import { blank, decimal, double, integer, iri, languageString, string, Term } from '../../../engine/terms/term.ts';
import { XSD } from '../../../engine/terms/vocabulary.ts';

const SEED = { seed: 12, numRuns: 300 };
const HEAD = { query: 'q', iri: 'urn:report', start: 0, end: 10, time: 9, form: 'select', triples: [] };
const PARTITION = { id: 'p', label: 'results/0', rank: 0 };

const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('', '\ud800', 'a\0b'));
const numeral = fc.constantFrom('007', '+1', '-0', '1.50', '-0.0', '1e3', 'NaN', '9'.repeat(30), '0.1', 'no number');
const node = fc.oneof(text.map(iri), text.map(blank));
const term = fc.oneof(
  node,
  text.map(string),
  text.map((value) => languageString(value, 'de-ch')),
  text.map((value) => literal(value, 'urn:type')),
  fc
    .tuple(numeral, fc.constantFrom('integer', 'int', 'decimal', 'double', 'float', 'boolean', 'dateTime'))
    .map(([value, type]) => literal(value, XSD + type)),
  fc.bigInt().map(integer),
  fc.double().map(double),
  fc.tuple(fc.integer(), fc.nat(30)).map(([units, scale]) => decimal(units, scale)),
);
const time = fc.integer({ min: -8.64e15, max: 8.64e15 });
const head = fc.record(
  { query: text, iri: text, start: time, end: time, time, lacks: fc.array(text, { minLength: 1 }) },
  { requiredKeys: ['query', 'iri', 'start', 'end', 'time'] },
);
const table = fc.array(text, { maxLength: 4 }).chain((variables) => {
  const row = fc.tuple(...variables.map(() => fc.option(term, { nil: undefined })));
  return fc.record({ form: fc.constantFrom('select', 'ask'), variables: fc.constant(variables), rows: fc.array(row) });
});
const graph = fc.array(fc.tuple(node, text.map(iri), term)).map((triples) => ({ form: 'graph', triples }));
const report = fc
  .tuple(head, fc.oneof(table, graph))
  .map(([own, body]) => ({ variables: [], rows: [], triples: [], ...own, ...body }));

/** Terms as RDF sees them. */
const spelt = (value) =>
  JSON.parse(
    JSON.stringify(value, (_, v) => (v instanceof Term ? [v.isLiteral || v.kind, v.value, v.datatype, v.language] : v)),
  );
const read = (payloads) => readResult(payloads.map(({ bytes }) => readPart(bytes).bytes));
const large = (query, parts, letter = 'x') =>
  reportMessages({ ...HEAD, query, variables: ['v'], rows: [[string(letter.repeat((parts - 0.5) * PART_BYTES))]] });
const onTopic = (payloads) => payloads.map(({ key, bytes }, offset) => ({ partition: PARTITION, offset, key, bytes }));

describe('a result', () => {
  it('that is a report comes back term for term, under the key of its query', () => {
    const property = fc.property(report, (sent) => {
      const payloads = reportMessages(sent);
      expect(payloads.map(({ key }) => key)).toEqual([sent.query]);
      expect(spelt(read(payloads))).toEqual(spelt({ report: sent }));
    });
    fc.assert(property, SEED);
  });

  it('that is a reject or a time comes back as it was', () => {
    const place = fc.record({ file: text, line: fc.constantFrom(0, 7, 3.25), column: fc.nat() }, { requiredKeys: [] });
    const reject = fc.record({ stream: text, kind: fc.constantFrom('rejected', 'late'), place, reason: text, text });
    fc.assert(
      fc.property(reject, (sent) => void expect(read(rejectMessages(sent))).toEqual({ reject: sent })),
      SEED,
    );
    for (const until of [-Infinity, 5, Infinity])
      expect(read(progressMessages('q', until))).toEqual({ query: 'q', until });
  });

  it('of many rows, or of one long term, takes messages that a broker accepts', () => {
    const many = Array.from({ length: 200_000 }, (_, i) => [iri(`urn:sensor:${i}`)]);
    for (const rows of [many, [[string('é'.repeat(2_000_000))]]]) {
      const payloads = reportMessages({ ...HEAD, variables: ['v'], rows });
      expect(payloads.length).toBeGreaterThan(10);
      expect(Math.max(...payloads.map(({ bytes }) => bytes.length))).toBeLessThan(300_000);
      expect(new Set(payloads.map(({ key }) => key))).toEqual(new Set(['q']));
      const back = read(payloads).report.rows;
      expect([back.length, rows.every(([sent], i) => sent.equals(back[i][0]))]).toEqual([rows.length, true]);
    }
  });

  it('of version 1 stays readable', () => {
    // By docs/formats.md: a list of 3, the kind 5, the text "q", the number 7; then zlib's CRC-32.
    const bytes = Buffer.from('f9520188e9d3cf0000000001000000018305c904710788e9d3cf', 'hex');
    expect(read([{ bytes }])).toEqual({ query: 'q', until: 7 });
  });

  it('is refused if any bit of its body has changed, or it is cut short', () => {
    const [{ bytes }] = reportMessages({ ...HEAD, variables: ['v'], rows: [[integer(1)]] });
    for (let at = 15; at < bytes.length; at++) {
      const changed = Buffer.from(bytes);
      changed[at] ^= 1 << (at % 8);
      expect(() => read([{ bytes: changed }])).toThrow('the result cannot be read: its checksum is wrong');
    }
    for (let end = 0; end < bytes.length; end++)
      expect(() => read([{ bytes: bytes.subarray(0, end) }])).toThrow(/result/);
    expect(() => readPart(Buffer.from([0xf9, 0x52, 2]))).toThrow('has version 2, and this Quadrill reads version 1');
  });

  it.each([
    ['a row that is too short', [0, 'q', 'i', 0, 1, 0, ['a', 'b'], undefined, [[undefined]]]],
    ['a value that is no term', [0, 'q', 'i', 0, 1, 0, ['a'], undefined, [[1]]]],
    ['a time that no date has', [0, 'q', 'i', 0, 9e15, 0, [], undefined, []]],
    ['a literal as predicate', [2, 'q', 'i', 0, 1, 0, [], undefined, [[iri('s'), string('p'), iri('o')]]]],
    ['an unknown kind', [9, 'q', 1]],
    ['no list', 'text'],
  ])('is refused for %s', (_, fields) => {
    expect(() => readResult([Buffer.from(encode(fields))])).toThrow('its fields are not those of a report or a reject');
  });
});

describe('the assembly', () => {
  const assembling = (saved, limits, rejects = []) => {
    const reject = (messages, reason) => rejects.push([messages.map(({ offset }) => offset), reason]);
    return { rejects, assembly: new Assembly(reject, saved, limits) };
  };
  const offsetsOf = (whole) => (whole ? [whole.messages.map(({ offset }) => offset)] : []);

  it('gives each result once and each reject once, wherever it is stopped and restored', () => {
    const [a, b, [c]] = [large('a', 3), large('b', 2), large('c', 1)];
    const topic = onTopic([c, a[0], b[0], c, a[1], { key: 'a', bytes: Buffer.from('{}') }, b[1], b[0], a[2], b[1], c]);
    const property = fc.property(fc.array(fc.nat(topic.length), { maxLength: 4 }), (runs) => {
      const [wholes, rejects] = [[], []];
      let [saved, from] = [undefined, 0];
      for (const length of [...runs, topic.length]) {
        const { assembly } = assembling(saved, undefined, rejects);
        const taken = topic.slice(from, from + length);
        for (const message of taken) wholes.push(...offsetsOf(assembly.add(message)));
        [saved, from] = [assembly.save(), Math.min(from + taken.length, assembly.needed().get('p') ?? Infinity)];
      }
      expect(wholes).toEqual([[0], [3], [2, 6], [1, 4, 8], [7, 9], [10]]);
      expect(rejects).toEqual([[[5], expect.stringContaining('no result of a job')]]);
    });
    fc.assert(property, SEED);
  });

  it('rejects the parts of a result that lacks one, and goes on', () => {
    const [a, other, [whole]] = [large('a', 3), large('a', 3, 'y'), large('a', 1)];
    const { assembly, rejects } = assembling();
    const wholes = onTopic([a[0], a[1], whole, a[2], a[0], other[1], a[0]]).flatMap((m) => offsetsOf(assembly.add(m)));
    assembly.end();
    expect(wholes).toEqual([[2]]);
    expect(rejects).toEqual([
      [[0, 1], 'only 2 of the 3 parts of its result came'],
      [[3], 'it is part 3 of 3 of a result, and the part before it is missing'],
      [[4], 'only 1 of the 3 parts of its result came'],
      [[5], 'it is part 2 of 3 of a result, and the part before it is missing'],
      [[6], 'only 1 of the 3 parts of its result came'],
    ]);
  });

  it.each([
    ['offsets', { span: 1, bytes: Infinity }, 0],
    ['bytes', { span: Infinity, bytes: 1.5 * PART_BYTES }, 1],
  ])('holds unfinished results for only so many %s', (_, limits, offset) => {
    const { assembly, rejects } = assembling(undefined, limits);
    for (const message of onTopic([large('a', 2)[0], large('b', 2)[0], ...large('c', 1)])) assembly.add(message);
    expect(rejects).toEqual([[[offset], 'only 1 of the 2 parts of its result came']]);
  });
});

describe('a job', () => {
  it('is named after its folder and file, in the letters of a topic', () => {
    expect(jobName('/srv/air/kafka.yaml')).toBe('air-kafka');
    expect(jobName('/srv/my plant/line (2).yml')).toBe('my-plant-line-2');
    expect(jobName('/srv/air/kafka.yaml', 'north')).toBe('north');
    expect(() => jobName('a.yaml', 'a/b')).toThrow('--name must have');
  });

  it('has its results beside its first stream on Kafka, with that login and no other option', () => {
    const from = ['kafka://me:a%2Fb@127.0.0.1:1,127.0.0.1:2/x,y?group=g&sasl=scram-sha-256&start=latest&tls=true'];
    const pipeline = { streams: [{ from: ['a.csv'] }, { from }] };
    expect(resultsLocation(pipeline, 'air')).toBe(
      'kafka://me:a%2Fb@127.0.0.1:1,127.0.0.1:2/quadrill-air-results?sasl=scram-sha-256&tls=true',
    );
    expect(() => resultsLocation({ streams: [] }, 'air')).toThrow('give --results');
    expect(() => resultsLocation(pipeline, 'air', 'out.csv')).toThrow('--results must be a URL');
    expect(() => resultsLocation(pipeline, 'air', 'kafka://127.0.0.1/a,b')).toThrow('one topic');
    expect(() => resultsLocation(pipeline, 'air', 'kafka://127.0.0.1/a?untl=end')).toThrow('no option "untl"');
  });
});
