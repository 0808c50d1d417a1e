import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { JsonSplitter } from '../../adapters/rdf/json-splitter.ts';
import { folderWith } from '../file/reading.ts';
import { AT, read, second, split } from './reading.ts';

const CONTEXT = { ex: 'http://e/', at: { '@id': AT, '@type': 'http://www.w3.org/2001/XMLSchema#dateTime' } };
const documentAt = (n, context: unknown = CONTEXT) => ({
  '@context': context,
  '@id': `ex:g${n}`,
  at: second(n),
  '@graph': [{ '@id': 'ex:s', 'ex:p': `v${n}` }],
});
const element = (n) => [n, `http://e/g${n}`, `<http://e/s> <http://e/p> "v${n}"`];
const line = (n, context?: unknown) => `${JSON.stringify(documentAt(n, context))}\n`;
const pretty = (value) => JSON.stringify(value, null, 2);

test.each([
  ['one a line', { 'a.jsonld': line(2) + line(1) }],
  ['an array', { 'a.jsonld': JSON.stringify([documentAt(2), documentAt(1)]) }],
  ['pretty-printed', { 'a.jsonld': `\uFEFF${pretty(documentAt(2))}${pretty(documentAt(1))}`.replaceAll('\n', '\r\n') }],
  ['one a file', { 'a.jsonld': pretty(documentAt(2)), 'b.jsonld': pretty(documentAt(1)) }],
  ['graphs of one document', { 'a.jsonld': pretty({ '@graph': [documentAt(2), documentAt(1)] }) }],
])('JSON-LD elements may be %s', async (_, files) => {
  expect((await read(files)).elements).toEqual([element(1), element(2)]);
});

test.each(['when', 'ex:when', 'http://e/when'])('a document with no graph is an element timed by %s', async (time) => {
  const text = pretty({ '@context': { ex: 'http://e/', when: 'ex:when' }, when: 7, 'ex:t': 21.5 });
  expect((await read({ 'a.jsonld': text }, { time })).elements).toEqual([
    [
      7,
      undefined,
      '_:b0 <http://e/when> "7"^^<http://www.w3.org/2001/XMLSchema#integer>',
      '_:b0 <http://e/t> "2.15E1"^^<http://www.w3.org/2001/XMLSchema#double>',
    ],
  ]);
});

test('what is said of a graph outside it is left out with one warning', async () => {
  const text = pretty([1, 2].map((n) => ({ ...documentAt(n), 'ex:by': 'me' })));
  const { elements, warnings } = await read({ 'a.jsonld': text });
  expect([elements, warnings]).toEqual([[element(1), element(2)], [expect.stringMatching(/outside a graph/)]]);
});

test('a line that breaks off anywhere spoils no other', async () => {
  for (let length = 1; length < line(2).length - 1; length++) {
    const { seconds, rejects } = await read({
      'a.jsonld': `${line(1)}${line(2).slice(0, length)}\n${line(3)}${line(4)}`,
    });
    expect([seconds, rejects]).toEqual([[1, 3, 4], [expect.stringMatching(/^2: not valid JSON/)]]);
  }
});

test.each([
  ['{\n "a": 1,\n "b" 2\n}', /^3: not valid JSON/],
  ['started', /^1: not valid JSON/],
  ['{"a": 1}', /^1: the document gives no triple/],
  [Buffer.from('{"x:p": "é"}', 'latin1'), /^1: the text is not UTF-8/],
  [`{"x:p":${'['.repeat(100_000)}${']'.repeat(100_000)}}`, /^1: the JSON is nested more than 128 deep/],
])('a bad document is rejected, and the next is read: %#', async (bad, reason) => {
  const { seconds, rejects } = await read({
    'a.jsonld': Buffer.concat([Buffer.from(bad), Buffer.from(`\n${line(1)}`)]),
  });
  expect([seconds, rejects]).toEqual([[1], [expect.stringMatching(reason)]]);
});

test('a document that never ends is refused at the limit', () => {
  const [splitter, piece] = [new JsonSplitter(), Buffer.alloc(2 ** 20, 'a')];
  splitter.push(Buffer.from('\n{"'));
  expect(() => {
    for (let i = 0; i < 66; i++) splitter.push(piece);
  }).toThrow(/^2: .* longer than 64 MB/);
});

test('in any pieces, the objects are those that were written', () => {
  const key = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\\', '"}', '\\"'));
  const objects = fc.array(fc.dictionary(key, fc.jsonValue({ maxDepth: 3 }), { maxKeys: 4 }), { maxLength: 5 });
  fc.assert(
    fc.property(
      objects,
      fc.constantFrom('', ' ', '\r'),
      fc.array(fc.nat(), { size: 'large' }),
      (list, indent, cuts) => {
        const text = JSON.stringify(list, null, indent);
        const passages = split(new JsonSplitter(), text, cuts);
        // By their texts, since JSON.parse in Node 24 can take one key with escapes for another.
        const written = list.map((object) => JSON.stringify(object, null, indent).replaceAll('\n', `\n${indent}`));
        expect(passages.map((passage) => passage.text)).toEqual(written);
        expect(passages).toEqual(split(new JsonSplitter(), text, []));
      },
    ),
    { seed: 4, numRuns: 200 },
  );
});

describe('a remote context', () => {
  async function serve() {
    const paths = [];
    const server = createServer(({ url }, response) => {
      paths.push(url);
      if (url.endsWith('/moved')) response.writeHead(302, { location: '/other/context' }).end();
      else response.end(JSON.stringify({ '@context': CONTEXT }));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    return { origin: `http://127.0.0.1:${server.address().port}`, paths };
  }

  test.each([
    ['/ours/context', ['/ours/'], ['/ours/context']],
    ['/ours/moved', ['/ours/', '/other/'], ['/ours/moved', '/other/context']],
  ])('at %s is fetched once where it is allowed', async (path, allowed, expected) => {
    const { origin, paths } = await serve();
    const files = { 'a.jsonld': line(1, origin + path), 'b.jsonld': line(2, [origin + path]) };
    const { seconds } = await read(files, { contexts: allowed.map((prefix) => origin + prefix) });
    expect([seconds, paths]).toEqual([[1, 2], expected]);
  });

  test.each([
    ['no rule', (origin) => [`${origin}/ours/context`, []], []],
    ['a path that climbs out', (origin) => [`${origin}/ours/../context`, [`${origin}/ours/`]], []],
    ['an origin that only starts alike', (origin) => [`${origin}/context`, [origin.slice(0, -1)]], []],
    ['an import', (origin) => [{ '@version': 1.1, '@import': `${origin}/context` }, []], []],
    ['a redirect', (origin) => [`${origin}/ours/moved`, [`${origin}/ours/`]], ['/ours/moved']],
  ])('is not fetched with %s, and the reject names the option', async (_, make, expected) => {
    const { origin, paths } = await serve();
    const [context, contexts] = make(origin);
    const { rejects } = await read({ 'a.jsonld': line(1, context) }, { contexts });
    expect([rejects, paths]).toEqual([[expect.stringMatching(/not allowed; give --contexts/)], expected]);
  });

  test('may be given as a file', async () => {
    const { origin, paths } = await serve();
    const file = join(folderWith({ 'context.json': pretty({ '@context': CONTEXT }) }), 'context.json');
    const { seconds } = await read(
      { 'a.jsonld': line(1, `${origin}/c?v=1`) },
      { contexts: [`${origin}/c?v=1=${file}`] },
    );
    expect([seconds, paths]).toEqual([[1], []]);
  });
});
