import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MessageDecoder } from '../../adapters/message/decoder.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { iri } from '../../engine/terms/term.ts';
import { FIELD } from '../../engine/terms/vocabulary.ts';
import { listener } from '../file/reading.ts';
import { textField, valuesOf } from '../formats/scanning.ts';
import { AT, second } from '../rdf/reading.ts';

const partition = { id: 'p', label: 'topic', rank: 0 };
const [V, TOPIC] = [textField('v'), textField('$.topic')];

function open(settings = {}, given = {}) {
  const reader = new MessageDecoder(settings).open(listener(given).context);
  return async (content: string | Buffer, more = {}) => {
    const bytes = Buffer.from(content);
    const { entries, rejects } = await reader.decode({ bytes, partition, offset: 7, ...more });
    // Brokers reuse their buffers.
    bytes.fill(0);
    const rows = entries.map(({ time, record, triples }) => [
      time / 1000,
      ...(record ? valuesOf(record.read(V)) : triples.map(([, , object]) => object.value)),
    ]);
    return { entries, rows, rejects, reasons: rejects.map(({ reason }) => reason) };
  };
}

const TWO = [
  [1, 'ä'],
  [2, 'b'],
];
const OBJECTS = TWO.map(([ts, v]) => ({ ts, v }));
const timed = (n) => `<x:g${n}> <${AT}> "${second(n)}" .\n`;
const jsonLd = ([n, v]) => ({ '@context': { v: 'x:v' }, '@id': `x:g${n}`, [AT]: second(n), '@graph': [{ v }] });
const MESSAGES = [
  ['json', 'application/json', JSON.stringify(OBJECTS)],
  ['json', 'application/senml+json', JSON.stringify(OBJECTS, null, 2)],
  ['json', 'application/x-ndjson', OBJECTS.map((one) => `${JSON.stringify(one)}\r\n`).join('')],
  ['json', 'application/json', `\ufeff${OBJECTS.map((one) => JSON.stringify(one)).join('')}`],
  ['json', 'application/json', Buffer.from(`\ufeff${JSON.stringify(OBJECTS)}`, 'utf16le')],
  ['csv', 'text/csv; header=present', 'ts;v\n1;ä\n2;"b"'],
  ['xml', 'application/xml', '<all><one ts="1"><v>ä</v></one><one ts="2"><v>b</v></one></all>'],
  ['nquads', 'application/n-quads', `<x:s> <x:v> "ä" <x:g1> .\n<x:s> <x:v> "b" <x:g2> .\n${timed(1)}${timed(2)}`],
  ['trig', 'application/trig', `${timed(1)}${timed(2)}<x:g1> { <x:s> <x:v> "ä" } <x:g2> { <x:s> <x:v> "b" }`],
  ['jsonld', 'application/ld+json', JSON.stringify(TWO.map(jsonLd))],
  ['jsonld', 'application/json', JSON.stringify(TWO.map(jsonLd))],
];

test.each(MESSAGES)('%s is told by the settings, by %s or by its bytes', async (format, mediaType, content) => {
  const predicates = [iri(`${FIELD}v`), iri('x:v')];
  for (const [settings, more] of [[{ format }], [{}, { mediaType }], [{}, { mediaType: 'text/plain' }]]) {
    const { rows, reasons, entries } = await open(settings, { predicates })(content, more);
    expect([rows, reasons]).toEqual([TWO, []]);
    expect(entries.map(({ offset }) => offset)).toEqual([7, 7.1]);
  }
});

test.each(['turtle', 'ntriples', undefined])('a message of triples is one element, as %s', async (format) => {
  const { rows } = await open({ format, time: 'x:at' })(`<x:s> <x:at> "${second(3)}" .\n_:b <x:v> "a" .`);
  expect(rows).toEqual([[3, second(3), 'a']]);
});

test.each([
  [{ columns: ['ts', 'v'] }, ['1,a', '2,"b;c"\n3,d\n', 'ts,v\n4,e', '5;f'], ['a', 'b;c', 'd', 'e', 'f']],
  [{ columns: ['ts', 'v'] }, ['1;21', '2;21,5'], ['21', '21.5']],
  [{}, ['ts;v\n1;21', 'ts;v\n2;21,5', 'v;ts\n7;3', 'A title\nts,v\n4,a', 'ts,v\n5,b'], ['21', '21.5', '7', 'a', 'b']],
])('with %j, the CSV messages %j each give their rows', async (settings, messages, values) => {
  const decode = open({ format: 'csv', ...settings });
  const rows = [];
  for (const message of messages) rows.push(...(await decode(message)).rows);
  expect(rows).toEqual(values.map((value, i) => [i + 1, value]));
});

test('a charset is followed', async () => {
  const more = { mediaType: 'text/csv; charset="ISO-8859-1"' };
  expect((await open({ format: 'json' })(Buffer.from('ts,v\n1,ä', 'latin1'), more)).rows).toEqual([[1, 'ä']]);
});

test('entries outlive later messages, and devices may call their time differently', async () => {
  const decode = open({ format: 'json' });
  const entries = [];
  for (const text of ['{"ts":1,"v":"a"}', '{"v":"b","time":2}\n', '{"v":"c"}', '{"ts":4,"v":"d"}']) {
    entries.push(...(await decode(text)).entries);
  }
  expect(entries.map(({ time, record }) => `${time} ${valuesOf(record.read(V))}`)).toEqual([
    '1000 a',
    '2000 b',
    '4000 d',
  ]);
});

test('the offsets of many entries grow, stay within their message, and are the same on each delivery', async () => {
  const text = '{"ts":1}\n'.repeat(1001);
  const offsets = async () =>
    (await open({ format: 'json' })(text, { offset: 1e11 })).entries.map(({ offset }) => offset);
  const first = await offsets();
  expect(first.filter((offset, i) => offset > (first[i - 1] ?? 0) && Math.floor(offset) === 1e11)).toHaveLength(1001);
  expect(await offsets()).toEqual(first);
  expect((await open({ format: 'json' })(text, { offset: 1e15 })).reasons).toEqual([expect.stringMatching(/too many/)]);
});

test.each([
  ['json', '{"v":"a"}'],
  ['csv', 'v\na'],
  ['turtle', '<x:s> <x:v> "a" .'],
  ['nquads', '<x:s> <x:v> "a" <x:g> .'],
])('%s with no time takes that of its arrival, or its place', async (format, text) => {
  expect((await open({ format, time: 'arrival' })(text, { arrival: 5000 })).rows).toEqual([[5, 'a']]);
  const decode = open({ format, interval: 2000, start: 1000 });
  expect([(await decode(text)).rows, (await decode(text)).rows]).toEqual([[[1, 'a']], [[3, 'a']]]);
  expect((await open({ format })(text, { arrival: 5000 })).reasons).toEqual([expect.stringMatching(/time/)]);
});

test('extra fields fill what a record lacks', async () => {
  const decode = open({ format: 'json' }, { fields: [V, TOPIC] });
  const fields = { topic: 'room/1', v: 'outer' };
  for (const [text, mediaType] of [['{"ts":1,"v":"a"}'], ['ts,v\n1,a', 'text/csv']]) {
    const [{ record }] = (await decode(text, { fields, mediaType })).entries;
    expect([V, TOPIC].flatMap((field) => valuesOf(record.read(field)))).toEqual(['a', 'room/1']);
    expect(record.tree()).toMatchObject({ v: 'a', topic: 'room/1' });
  }
});

test('a record in a stream that may also get RDF is lifted by the default mapping', async () => {
  const [{ triples }] = (await open()('{"ts":1,"inner":{"v":2}}')).entries;
  expect(
    triples.map((triple) =>
      triple
        .map(termText)
        .join(' ')
        .replaceAll(FIELD, '')
        .replace(/\^\^.*/, ''),
    ),
  ).toEqual(['_:r <ts> "1"', '_:r <inner> _:r-1', '_:r-1 <v> "2"']);
});

test.each([
  [
    { format: 'json' },
    '{"ts":1,"v":"a"}\n{"ts":2,"v":}\n{"ts":3,"v":"c"}',
    2,
    /^line 2 of the message: .*not valid JSON/,
  ],
  [{ format: 'json' }, '{"ts":1,"v":"a', 0, /not valid JSON/],
  [{ format: 'json' }, '21.5', 0, /not a JSON object/],
  [{ format: 'json' }, Buffer.from('{"ts":1,"v":"\xff"}', 'latin1'), 0, /not UTF-8/],
  [{ format: 'json' }, '{"ts":"03/04/2022"}', 0, /--date-order/],
  [{ format: 'csv' }, 'ts,v\n1,a\nsoon,b', 1, /^line 3 of the message: "soon"/],
  [{ format: 'csv' }, 'ts;v\n1;7\n2;1,234', 1, /^line 3 of the message: .*--decimal/],
  [{ format: 'csv' }, 'ts,w\n1,a', 0, /no field "v"/],
  [{ format: 'csv', time: 'arrival' }, 'v,w', 0, /header and no row/],
  [{ mapping: 'm.ttl' }, timed(1), 0, /takes CSV, JSON or XML/],
  [{ format: 'jsonld' }, '{"@context":{},"v":1}', 0, /no triple/],
])('with %j, %j gives %i entries and a reject', async (settings, text, count, reason) => {
  const { rows, rejects } = await open(settings, { fields: [V] })(text);
  expect(rows).toHaveLength(count);
  expect(rejects).toEqual([
    { place: { file: 'topic', line: 7 }, reason: expect.stringMatching(reason), text: expect.any(String) },
  ]);
});

test.each(['', ' \r\n', '[]'])('%j gives nothing', async (text) => {
  for (const settings of [{}, { format: 'json' }])
    expect(await open(settings)(text)).toMatchObject({ rows: [], rejects: [] });
});

test('a damaged message throws nothing, and spoils no later one', async () => {
  const decoders = MESSAGES.map(([format]) => open({ format }));
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(fc.nat(MESSAGES.length - 1), damage, fc.nat(), async (i, changes, end) => {
      const bytes = Buffer.from(MESSAGES[i][2]);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      await decoders[i](bytes.subarray(0, end % (2 * bytes.length)));
      expect(await decoders[i](MESSAGES[i][2])).toMatchObject({ rows: TWO, rejects: [] });
    }),
    { seed: 4, numRuns: 500 },
  );
}, 30_000);

test.each([
  [
    { format: 'json', time: 'ts' },
    { content: 'records', timeField: 'ts' },
  ],
  [{ format: 'json', time: 'meta.at' }, { content: 'records' }],
  [{ format: 'csv', time: 'arrival' }, { content: 'records' }],
  [{ mapping: 'm.ttl' }, { content: 'records' }],
  [{ format: 'trig' }, { content: 'rdf' }],
  [{ time: 'ts' }, { content: 'rdf' }],
])('%j is described as %j', (settings, description) => {
  expect(new MessageDecoder(settings).describe()).toEqual(description);
});

test.each([{ zone: 'Mars' }, { encoding: 'none' }, { format: 'trig', marker: 'x:C' }, { format: 'trig', time: 'a|b' }])(
  '%j is refused before any message',
  (settings) => expect(() => new MessageDecoder(settings)).toThrow(expect.objectContaining({ name: 'UsageError' })),
);

test.each([
  [{}, ['{"ts":1700000000}', '{"ts":45292.5}', '{"ts":45293.5}'], [/45292 may be a spreadsheet's day number/]],
  [{}, ['ts,v\n45292.5,1'], [/day number/]],
  [{}, ['{"ts":20240101}'], [/a date without its dashes/]],
  [{}, ['{"ts":"202401011305"}'], [/a date without its dashes/]],
  [{}, ['{"ts":12,"v":45292}', '{"ts":"1970-01-01T12:34:52Z"}', '[{"ts":45292},{"ts":7}]'], []],
  [{ timeUnit: 's' }, ['{"ts":45292.5}'], []],
  [{ time: 'arrival' }, ['{"ts":45292.5}'], []],
])('with %j, the counts in %j are taken, and a doubt is told once', async (settings, messages, doubts) => {
  const { context, warnings } = listener();
  const reader = new MessageDecoder(settings).open(context, { isBrief: true });
  for (const text of messages)
    expect((await reader.decode({ bytes: Buffer.from(text), partition, offset: 1 })).rejects).toEqual([]);
  expect(warnings).toEqual(doubts.map((doubt) => expect.stringMatching(doubt)));
});
