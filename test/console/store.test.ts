import { expect, it } from 'vitest';
import { readLines } from '../../adapters/console/web/store/bounded-lines.ts';
import { formOf } from '../../adapters/console/web/store/request-form.ts';
import { readFact, readTerm, splitTriple, writeTerm } from '../../adapters/console/web/store/term-text.ts';

const XSD = 'http://www.w3.org/2001/XMLSchema#';

it.each([
  ['# DELETE\nPREFIX drop: <urn:x#insert> select * {}', 'rows'],
  ['BASE <urn:a> PREFIX : <urn:b#> ASK{?s a :x}', 'truth'],
  ['PREFIX select:<urn:a>\ninsert data { select:a select:b 1 }', 'update'],
  ['WITH <urn:g> DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }', 'update'],
  ['DESCRIBE <urn:a>', 'graph'],
  ['', 'rows'],
])('tells the form of %j', (text, form) => expect(formOf(text)).toBe(form));

it('reads terms as N-Triples and TSV write them', () => {
  expect(readFact(splitTriple('_:a <urn:\\u00E9> "a \\"b\\"\\n\\\\u0041 ^^<c>"@en-gb'))).toEqual([
    { type: 'bnode', value: 'a' },
    { type: 'uri', value: 'urn:é' },
    { type: 'literal', value: 'a "b"\n\\u0041 ^^<c>', 'xml:lang': 'en-gb' },
  ]);
  expect(['-1', '1.5', '1.5E0', 'false', `"x"^^<${XSD}date>`].map((text) => readTerm(text).datatype)).toEqual(
    ['integer', 'decimal', 'double', 'boolean', 'date'].map((name) => XSD + name),
  );
});

it('writes no term that could end early in a query', () => {
  expect(writeTerm({ type: 'uri', value: 'urn:a> ?p ?o } #' })).toBeUndefined();
  expect(writeTerm({ type: 'uri', value: 'urn:a\\u003E' })).toBeUndefined();
  expect(writeTerm({ type: 'literal', value: '"\n}' })).toBe('"\\"\\n}"');
});

it('reads lines across pieces, and leaves an endless answer', async () => {
  const bytes = [...Buffer.from('é\n\nlast')].map((byte) => Uint8Array.of(byte));
  expect(await readLines(ReadableStream.from(bytes), 3, 100)).toEqual({ lines: ['é', '', 'last'], isCut: false });
  const endless = (text) => new ReadableStream({ pull: (stream) => stream.enqueue(Buffer.from(text)) });
  expect(await readLines(endless('a\n'), 2, 100)).toEqual({ lines: ['a', 'a'], isCut: true });
  expect(await readLines(endless('a'), 2, 100)).toEqual({ lines: [], isCut: true });
});
