import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decode } from '../../engine/analytics/summaries/decode.ts';
import { encode } from '../../engine/analytics/summaries/encode.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { literal } from '../../engine/terms/literal.ts';
import { DamagedError } from '../../engine/terms/shape.ts';
import { decimal, double, integer, iri, languageString, string } from '../../engine/terms/term.ts';
import { QD, QF } from '../../engine/terms/vocabulary.ts';
import { aggregate, onePass, times } from './states.ts';

const NUMBERS = times(20, (i) => [integer(i), decimal(-i, 1), double(i / 3)][i % 3]);
const TERMS = [...NUMBERS, iri('x:a'), string('é'), languageString('a', 'en')];

/** As version 1 wrote them. Users have stored such literals, so no hash, bucket or layout may change under them. */
it.each([
  [
    'frequentItems',
    { counters: 30 },
    TERMS.slice(-4),
    'AYKCySBmcmVxdWVudB6DBACEgs0MeDphAYLSAcUTAYLgCMOpAYLPBGEIZW4BrrfcOA==',
  ],
  [
    'approxDistinct',
    { summary: true },
    TERMS.slice(-4),
    'AYKCySBkaXN0aW5jdA6ExNGFnbb4x2TEvJuNr8/tAcT9hJe4iK+OA8SciIyEvrxdje1kvQ==',
  ],
  [
    'approxDistinct',
    { summary: true, error: 0.1 },
    TERMS,
    'AYKCySBkaXN0aW5jdAfKYAAAAAAAAAAAA4AFAAAAAAAAAAAAAAAAAAAAAAAAAgAAAAEAAAEAAIAAAAAAAEBCAAMAAAAAAAAAAAAAAIAFAAAAAQAAAAIAAAAAAAICAAAAAwgAAAAAAAAAAEEAAAACACEsTx4=',
  ],
  ['bloomFilter', { capacity: 23 }, TERMS, 'AYKDyShtZW1iZXJzaGlwHQfKHdg4gi3v3tZWsEt2xFa4JipAj7UaKshmIqfidoIVlpYnhA=='],
  ['secondMoment', { summary: true }, TERMS.slice(-4), 'AYKCyRhtb21lbnTEiCeIxMkFAcT5CwHEmwXFAcTBD8UBuyKbyw=='],
  ['quantiles', {}, NUMBERS.slice(0, 6), 'AYKCySRxdWFudGlsZXPGexSuR+F6hD+DAIrF5QEBxIwBATEBXAE6AYIAARuUgaI='],
  ['reservoir', { size: 2 }, TERMS, 'AYKCyRhzYW1wbGUCggCCgsSu1tOg0YvNAtIBxQSCxNmmgaLqiIABzQx4OmHAUKm0'],
])('writes and reads version 1 of qf:%s %j', (name, options, terms, text) => {
  expect(onePass(aggregate(name, options), terms).result().value).toBe(text);
  expect(onePass(aggregate('mergeSummaries'), [literal(text, `${QD}summary`)]).result().value).toBe(text);
});

const CONSTANTS = { percentile: decimal(5, 1), approxPercentile: decimal(5, 1) };
const AGGREGATES = new FunctionRegistry().list().filter(({ kind }) => kind === 'aggregate');
const JUNK = [undefined, null, -1, 0, 0.5, 7, 2 ** 40, Number.NaN, 'x', 5n, [], [[]], iri('x:a'), new Uint8Array(3)];

/** Replaces the part that the path leads to. */
function spoil(saved, [step, ...rest], junk) {
  if (step === undefined || !Array.isArray(saved) || saved.length === 0) return junk;
  return saved.with(step % saved.length, spoil(saved[step % saved.length], rest, junk));
}

it.each(AGGREGATES.map((definition) => [definition.name.replace(QF, ''), definition]))(
  '%s refuses a damaged state, or else can go on with it',
  (name, { arity, prepare }) => {
    const constants = times(Math.max(1, arity[0]), (i) => (i === 0 ? undefined : (CONSTANTS[name] ?? integer(1))));
    const create = prepare({ constants });
    const filled = () => {
      const state = create(false);
      const terms = name === 'mergeSummaries' ? [onePass(aggregate('quantiles'), NUMBERS).result()] : NUMBERS;
      for (const term of terms) state.add([term, ...constants.slice(1)], 1);
      return state;
    };
    const saved = decode(encode(filled().save()));
    expect(() => create(false).load('x')).toThrow(DamagedError);
    fc.assert(
      fc.property(fc.array(fc.nat(50), { maxLength: 5 }), fc.constantFrom(...JUNK), (path, junk) => {
        const state = create(false);
        try {
          state.load(spoil(saved, path, junk));
        } catch (thrown) {
          return thrown instanceof DamagedError;
        }
        const total = filled();
        total.merge(state);
        state.result();
        total.result();
        return true;
      }),
      { seed: 1, numRuns: 200 },
    );
  },
);
