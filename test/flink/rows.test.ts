import fc from 'fast-check';
import { expect, it } from 'vitest';
import { type EntryParcel, entryParcelBytes, headBytes, readParcel } from '../../adapters/flink/worker/parcel.ts';
import { arrivalOf, CellReader, RowWriter, rareOf } from '../../adapters/flink/worker/rows.ts';
import { literal } from '../../engine/terms/literal.ts';
import { blank, iri, languageString, string } from '../../engine/terms/term.ts';
import { XSD } from '../../engine/terms/vocabulary.ts';

const EDGES = [
  '',
  '\0',
  '\x7f',
  'é',
  'Ā',
  '\ud800',
  '😀',
  ...[6, 7, 8, 253, 254, 255, 70_000].map((n) => '7'.repeat(n)),
];
const text = fc.oneof(fc.constantFrom(...EDGES), fc.string({ maxLength: 12 }));
const term = fc.oneof(
  ...[iri, blank, string, (one) => languageString(one, 'de')].map((make) => text.map(make)),
  ...[`${XSD}integer`, `${XSD}decimal`, 'urn:own'].map((datatype) => text.map((one) => literal(one, datatype))),
);
const cell = fc.oneof(term, term, fc.constant(undefined), fc.array(term, { minLength: 2, maxLength: 3 }));
const row = fc.record({
  arrival: fc.double({ noNaN: true }),
  rare: fc.option(fc.record({ text }), { nil: undefined }),
  cells: fc.tuple(cell, cell, cell),
});

const parts = (one) => one && (Array.isArray(one) ? one.map(parts) : [one.kind, one.value, one.datatype, one.language]);

it('a parcel gives back the rows that were put in it, whatever their terms', () => {
  const head = { stream: 'é', partition: { id: 'p', label: 'p', rank: 0 }, fields: ['a', 'b', 'c'] };
  const [writer, readers] = [new RowWriter(), [0, 1, 2].map((column) => new CellReader(column))];
  const property = fc.property(fc.array(row, { minLength: 1 }), (rows) => {
    writer.clear();
    const starts = rows.map(({ arrival, rare, cells }) => {
      const start = writer.open(arrival, 0, rare);
      for (const one of cells) writer.cell(one);
      writer.close(start);
      return start;
    });
    const parcel = readParcel(Buffer.from(entryParcelBytes(headBytes(head), writer.block, starts))) as EntryParcel;
    const found = parcel.rows.map((at) => ({
      arrival: arrivalOf(parcel.block, at),
      rare: rareOf(parcel.block, at),
      cells: readers.map((reader) => parts(reader.read(parcel.block, at))),
    }));
    expect(JSON.parse(parcel.head)).toEqual(head);
    expect(found).toEqual(rows.map((one) => ({ ...one, cells: one.cells.map(parts) })));
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
