import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decode } from '../../engine/analytics/summaries/decode.ts';
import { encode } from '../../engine/analytics/summaries/encode.ts';
import { savedText } from '../../engine/runtime/snapshot/saved-text.ts';
import { decodeSummary, encodeSummary } from '../../engine/runtime/split/summary-bytes.ts';
import { literal } from '../../engine/terms/literal.ts';
import { DamagedError } from '../../engine/terms/shape.ts';
import { blank, decimal, double, integer, iri, languageString, string } from '../../engine/terms/term.ts';
import { XSD } from '../../engine/terms/vocabulary.ts';

function sealed(body) {
  const bytes = Buffer.from([...body, 0, 0, 0, 0]);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, -4)), body.length);
  return bytes;
}

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Worked out from the format's description. They must stay readable for ever. */
const VERSION_1 = [
  [5, '05'],
  [300, 'c4 ac02'],
  [-1, 'c5 01'],
  [1.5, 'c6 000000000000f83f'],
  [[undefined, null, false, true], '84 c0 c1 c2 c3'],
  [[256n, -1n], '82 c7 02 0100 c8 01 01'],
  [['é', 'é', '\ud800'], '83 c9 08 c3a9 c9 02 c9 09 00d8'],
  [new Uint8Array([7]), 'ca 01 07'],
  [Array(32).fill(0), `cb 20 ${'00'.repeat(32)}`],
  [{ a: 1 }, 'cc 01 04 61 01'],
  [[iri('a'), blank('b'), languageString('a', 'en')], '83 cd 04 61 ce 04 62 cf 02 08 656e'],
  [[string('hi'), literal('x', 'y')], '82 a2 6869 d0 04 78 04 79'],
  [[integer(-2), literal('0.50', `${XSD}decimal`)], '82 d1 c502 d2 02 32'],
  [[literal('01', `${XSD}integer`), double(1)], '82 e1 08 3031 e3 04 31'],
];

it.each(VERSION_1)('writes and reads version 1 of %o', (value, body) => {
  const bytes = sealed(hex(`01 ${body}`));
  expect(Buffer.from(encode(value))).toEqual(bytes);
  expect(savedText(decode(bytes))).toBe(savedText(value));
});

const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('', '\udc00x', '\ufeffa', 'é', 'x'.repeat(300)));
const numeral = fc.stringMatching(/^[-+]?[019]{0,18}(\.[019]{0,18})?$/);
const term = fc.oneof(
  ...[iri, blank, string, (label) => languageString(label, 'en-GB')].map((make) => text.map(make)),
  fc.tuple(numeral, fc.constantFrom('integer', 'decimal', 'int', 'double')).map(([a, b]) => literal(a, XSD + b)),
  fc.tuple(fc.integer(), fc.nat(30)).map(([units, scale]) => decimal(units, scale)),
);
const { saved } = fc.letrec((tie) => ({
  saved: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(term, text, fc.double(), fc.maxSafeInteger(), fc.bigInt(), fc.uint8Array()),
    fc.array(tie('saved')),
    fc.dictionary(fc.constantFrom('a', '__proto__', ''), tie('saved')),
  ),
}));

it('reads back whatever it wrote', () => {
  fc.assert(
    fc.property(saved, (value) => savedText(decode(encode(value))) === savedText(value)),
    { seed: 1, numRuns: 1500 },
  );
});

it('refuses every cut and every flipped bit', () => {
  const summary = { query: 'q', groups: [[[[iri('x:a'), undefined], 2, [2, [string('word')]]]]] };
  const bytes = encodeSummary(summary);
  expect(decodeSummary(bytes)).toEqual(summary);
  for (let i = 0; i < bytes.length; i++) {
    expect(() => decode(bytes.subarray(0, i))).toThrow(DamagedError);
    for (let bit = 0; bit < 8; bit++) expect(() => decode(bytes.with(i, bytes[i] ^ (1 << bit)))).toThrow('checksum');
  }
});

it.each([
  ['02 00', 'it has format 2, and this Quadrill reads format 1'],
  ['01 00 00', 'bytes follow its end, at byte 2'],
  ['01 cb ffffffff0f 00', 'ends in the middle'],
  ['01 ca ffffffff0f', 'ends in the middle'],
  ['01 c4 ffffffffffffff7f', 'too large'],
  ['01 c9 06', 'a text that it does not hold'],
  ['01 d2 ffffff7f 01', 'too many places'],
  ['01 d1 d1 01', 'no digits'],
  ['01 ff 00', 'no value starts with 255'],
  [`01 ${'81'.repeat(300)} 00`, 'nested'],
])('refuses %s though its checksum is right', (body, reason) => {
  expect(() => decode(sealed(hex(body)))).toThrow(reason);
});

it('refuses more bytes than its limit, and a value that is no summary', () => {
  expect(() => decode(encode(new Uint8Array(100)), 50)).toThrow('it has 107 bytes, and the limit is 50');
  expect(() => decodeSummary(encode(['q', [[[[1], 1, []]]]]))).toThrow('something other than groups');
});

it('throws nothing but its own error for altered bytes with a right checksum', () => {
  fc.assert(
    fc.property(saved, fc.nat(), fc.nat(255), (value, at, byte) => {
      const body = encode(value).subarray(0, -4);
      try {
        decode(sealed(body.with(at % body.length, byte)));
        return true;
      } catch (thrown) {
        return thrown instanceof DamagedError;
      }
    }),
    { seed: 2, numRuns: 1500 },
  );
});
