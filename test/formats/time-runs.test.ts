import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LayoutFinder } from '../../adapters/formats/layout-finder.ts';
import { LineBuffer } from '../../adapters/formats/line-buffer.ts';
import { quiet } from '../../adapters/formats/scanner.ts';

/** Each entry's line and time, the bytes of all, each reject's line, and how many entries were passed over. */
function survey(bytes: Buffer, piece: number, passes: boolean) {
  const lines = new LineBuffer();
  const [entries, rejects] = [[] as string[], [] as unknown[]];
  let [size, passed] = [0, 0];
  lines.push(bytes.subarray(0, 100));
  const layout = new LayoutFinder({ format: 'csv', time: 'ts', separator: ';' }).find(lines, 'a.csv');
  const context = { ...quiet(), reject: ({ place }) => rejects.push(place.line) };
  const scanner = layout.scanner(lines, { id: 'a', label: 'a.csv', rank: 0 }, context);
  for (let at = 100; !lines.ended; at += piece) {
    if (at < bytes.length) lines.push(bytes.subarray(at, at + piece));
    else lines.finish();
    while (scanner.advance()) {
      size += scanner.end - scanner.start;
      const repeats = (passes && scanner.passRepeats()) || { count: 0, size: 0 };
      for (let i = 0; i <= repeats.count; i++) entries.push(`${scanner.offset + i} ${scanner.time}`);
      size += repeats.size;
      passed += repeats.count;
    }
  }
  return { found: { entries: entries.join(), size, rejects }, passed };
}

const inColumn = (column: number, time: string, others: string[]) => others.toSpliced(column, 0, time).join(';');

/** What may stand in place of a row. */
const ODD: ((row: string) => string)[] = [
  () => '',
  () => 'a;b;ts',
  () => 'ts;b;a',
  (row) => `${row};more`,
  (row) => row.slice(row.indexOf(';') + 1),
  (row) => row.replace('x', '"x;y"'),
  (row) => row.replace('x', `"x\n${row}\n${row}\n"`),
  (row) => row.replace('x', '"x'),
  (row) => row.replace('x', '\xff'),
  (row) => row.replace('x', '\xc3\xa9'),
  (row) => row.replace(/\d(?=;|$)/, '9'),
  (row) => row.replace(/\d/, '?'),
  (row) => `${row}\r${row}`,
  (row) => `\r${row}`,
];

test('passing over rows of one time finds what reading each does', () => {
  let passed = 0;
  const odd = fc.array(fc.tuple(fc.integer({ min: 30, max: 2999 }), fc.nat(ODD.length - 1)), {
    maxLength: 40,
    size: 'max',
  });
  const file = fc.record({
    odd,
    column: fc.nat(2),
    run: fc.constantFrom(1, 3, 13, 5000),
    end: fc.constantFrom('\n', '\r\n', '\r'),
    isIso: fc.boolean(),
    piece: fc.constantFrom(2500, 7001, 1 << 17),
  });
  fc.assert(
    fc.property(file, ({ odd, column, run, end, isIso, piece }) => {
      const rows = Array.from({ length: 3000 }, (_, i) => {
        const second = 1_625_000_000 + Math.floor(i / run);
        const time = isIso ? new Date(1000 * second).toISOString().slice(0, 19) : String(second);
        return inColumn(column, time, ['x', 'v'.repeat(i % 23)]);
      });
      for (const [at, kind] of odd) rows[at] = ODD[kind](rows[at]);
      const bytes = Buffer.from([inColumn(column, 'ts', ['a', 'b']), ...rows].join(end), 'latin1');
      const quick = survey(bytes, piece, true);
      expect(quick.found).toEqual(survey(bytes, piece, false).found);
      passed += quick.passed;
    }),
    { seed: 1, numRuns: 100 },
  );
  expect(passed).toBeGreaterThan(25_000);
});
