import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { allocate } from '../../adapters/formats/bytes.ts';
import { Line, Predicates, QuadLine } from '../../adapters/formats/nquads-line.ts';
import { decodeTerm } from '../../adapters/formats/nquads-syntax.ts';
import { WrittenTerms } from '../../adapters/formats/written-terms.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { scan } from './scanning.ts';

const USUAL = '<http://example.org/a/rather/long/name> <http://example.org/p> "1"^^<urn:type> <urn:graph> .\n';

function blockOf(text) {
  const bytes = Buffer.from(text);
  const block = allocate(bytes.length);
  bytes.copy(block.bytes);
  return { block, size: bytes.length };
}

/** What each line splits into, and how many lines the kernel left to the plain code. */
function split(text, withKernel) {
  const { block, size } = blockOf(text);
  const line = new QuadLine(new Predicates(''));
  const read = vi.spyOn(line, 'read');
  if (withKernel) line.expect(size);
  const lines = [];
  let lastName = false;
  for (let at = 0; at < size; at = line.end + (block.bytes.readUInt16BE(line.end) === 0x0d0a ? 2 : 1)) {
    const kind = line.split(block, at);
    const { subject, subjectEnd, predicate, object, objectEnd, graph, graphEnd, end } = line;
    const isQuad = kind === Line.Quad;
    const name =
      isQuad && block.bytes.toString('hex', ...(graph < graphEnd ? [graph, graphEnd] : [subject, subjectEnd]));
    if (line.repeatsName && name !== lastName) throw new Error(`the line at ${at} does not repeat a name`);
    lastName = name;
    const written = (start) => block.bytes.toString('hex', start, start + subjectEnd - subject);
    if (isQuad && written(line.sameSubject) !== written(subject))
      throw new Error(`the line at ${at} has another subject`);
    lines.push(
      isQuad ? [subject, subjectEnd, predicate.term.value, object, objectEnd, graph, graphEnd, end] : [kind, end],
    );
  }
  return { lines, left: read.mock.calls.length };
}

const iris = fc
  .tuple(
    fc.constantFrom('http://e.org/', 'https://e.org/', 'urn:', 'a:', 'httpx+y:', 'HTTP:'),
    fc.nat(40),
    fc.constantFrom('', 'a', 'b', 'é', '\\u00e9'),
  )
  .map(([start, length, end]) => `<${start}${'x'.repeat(length)}${end}>`);
const resources = fc.oneof(iris, fc.constantFrom('<a:b>', '_:b', '_:b-1', '_:b.1', '_:é', '_:0_'));
const literals = fc
  .tuple(
    fc.string({ unit: fc.constantFrom('\\"', ...'0123456789 .#<>é😀@^'), maxLength: 20 }),
    fc.constantFrom(
      '',
      '@en',
      '@de-CH-1996',
      '^^<a:t>',
      '^^<a:tt>',
      '^^<a:\\u0074>',
      '^^<http://www.w3.org/2001/XMLSchema#integer>',
    ),
  )
  .map(([text, tag]) => `"${text}"${tag}`);
const statements = fc
  .tuple(
    resources,
    iris,
    fc.oneof(resources, literals),
    fc.oneof(resources, fc.constant('')),
    fc.constantFrom(' ', ' ', '\t ', ''),
  )
  .map(([subject, predicate, object, graph, gap]) => [subject, predicate, object, graph, '.'].join(gap));
const damaged = fc
  .tuple(
    statements,
    fc.nat(),
    fc.nat(2),
    fc.string({ unit: fc.constantFrom(...'<>"\\{}|^`_:-.@# \t\r\n\0'), maxLength: 2 }),
  )
  .map(([text, at, cut, put]) => text.slice(0, at % text.length) + put + text.slice((at % text.length) + cut));

test('the kernel splits lines as the plain code does, sound or damaged', () => {
  const line = fc.tuple(fc.oneof(statements, damaged), fc.constantFrom('\n', '\n', '\r\n', '\r', ' \n\n', ' # note\n'));
  let [all, left] = [0, 0];
  fc.assert(
    fc.property(fc.array(line, { minLength: 20, maxLength: 40 }), (lines) => {
      const text = lines.flat().join('');
      const fast = split(text, true);
      expect(fast.lines).toEqual(split(text, false).lines);
      all += fast.lines.length;
      left += fast.left;
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(all - left).toBeGreaterThan(500);
});

test('elements and rejects are the same in large pieces, which the kernel reads, as in pieces too small for it', () => {
  const names = fc.constantFrom('<urn:g1>', '<urn:g10>', '_:g', '_:g1');
  const time = fc.tuple(fc.constantFrom('2022-05-01T00:00:00Z', '2022-05-01T00:00:01Z', 'never'), fc.boolean()).map(
    ([at, inside]) =>
      (name) =>
        `${name} <http://www.w3.org/ns/prov#generatedAtTime> "${at}" ${inside ? name : ''} .`,
  );
  const content = fc
    .tuple(names, fc.constantFrom('<urn:p>', '<urn:pp>'), fc.oneof(names, literals))
    .map((terms) => (name) => `${terms.join(' ')} ${name} .`);
  const odd = fc.constantFrom(
    () => '',
    () => 'nonsense',
    (name) => `${name} <urn:p> <urn:o> .`,
    (name) => `<urn:s> <urn:p> "ÿ" ${name} .`,
  );
  const graphs = fc.array(fc.tuple(names, fc.array(fc.oneof(time, content, content, content, odd))), { minLength: 10 });
  fc.assert(
    fc.property(graphs, fc.constantFrom('\n', '\r\n'), fc.integer({ min: 700, max: 3000 }), (all, end, size) => {
      const text = all.flatMap(([name, lines]) => lines.map((line) => line(name) + end)).join('');
      // Each ÿ loses its first byte, so that its line is not UTF-8.
      const bytes = Buffer.from(Buffer.from(text).toString('latin1').replaceAll('\xc3\xbf', '\xbf'), 'latin1');
      const read = (sizes) =>
        scan(
          bytes,
          (entry) => [entry.offset, entry.time, entry.text(), entry.triples.map((triple) => triple.map(termText))],
          { sizes, format: 'nquads' },
        );
      expect(read([size])).toEqual(read([20]));
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('each byte is allowed in an IRI, a string or a label just where the plain code allows it', () => {
  const forms = [
    (c) => `<urn:a${c}b>`,
    (c) => `<${c}:b>`,
    (c) => `"a${c}b"`,
    (c) => `_:${c}b`,
    (c) => `_:a${c}b`,
    (c) => `"a"@e${c}n`,
  ];
  const lines = forms.flatMap((form) =>
    Array.from({ length: 256 }, (_, byte) => `<a:s> <a:p> ${form(String.fromCharCode(byte))} .\n`),
  );
  const text = Buffer.from(lines.join(''), 'latin1');
  expect(split(text, true).lines).toEqual(split(text, false).lines);
});

test.each([
  ['more bytes than one call takes', USUAL.repeat(2000), 6],
  ['more lines than one call takes', '<a:s> <a:p> <a:o> .\r\n'.repeat(9000), 25],
  ['ever-new predicates', Array.from({ length: 5000 }, (_, i) => `_:s <a:p${i}> _:o .\n`).join(''), 25],
  ['a line longer than one call takes', `${USUAL}<a:s> <a:p> "${'x'.repeat(70_000)}" .\n${USUAL.repeat(20)}`, 1],
])('the kernel reads %s', (_, text, mostLeft) => {
  const { lines, left } = split(text, true);
  expect(lines).toEqual(split(text, false).lines);
  expect(left).toBeLessThanOrEqual(mostLeft);
});

test('terms that are made from their bytes are those of their text', () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(resources, literals), { minLength: 10 }), (texts) => {
      const terms = new WrittenTerms();
      for (const text of texts) {
        const { block } = blockOf(`${text} <urn:graph> .\n`);
        expect(terms.get(block, 0, Buffer.byteLength(text))).toEqual(decodeTerm(text));
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
