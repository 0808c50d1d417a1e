/** The order of a keyed function's calls for the solutions that one element completes. */
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { functions } from '../workers/cases.ts';
import { broken, unbroken } from './restoring.ts';
import { answers } from './running.ts';

const PAIRS = '[] field:k ?k ; field:v ?a . [] field:k ?k ; field:v ?b';

it.each([true, false])(
  'above a self-join goes by the variables, in the order of their names (tuning %s)',
  async (tune) => {
    const query = `SELECT ?a ?b ?n FROM STREAM <s> [RANGE 10] { ${PAIRS} BIND (qf:lag(?k, 10 * ?a + ?b) AS ?n) }`;
    const records = [2, 1].map((v, t) => ({ t, k: 1, v }));
    // The calls are for 22, and then for 11, 12 and 21.
    expect(await answers(query, records, { tune })).toEqual(['0-10: 1 1 22 | 1 2 11 | 2 1 12 | 2 2 -']);
  },
);

it('is the same with and without tuning, and after a restore', async () => {
  const one = (...options) => fc.constantFrom(...options);
  const value = fc.oneof({ weight: 5, arbitrary: fc.nat(4) }, one([3, 1], [{ v: 2 }, { v: 0, k: 1 }]));
  const records = fc.array(fc.record({ t: fc.nat(12), k: fc.nat(1), v: value }), { maxLength: 12, size: 'max' });
  const pattern = one(
    PAIRS,
    `${PAIRS} FILTER (?a < ?b)`,
    `{ ${PAIRS} FILTER (?a != 2 && ?b > 0) }`,
    `${PAIRS} . [] field:v ?a`,
    '?x field:k ?k ; field:v ?a . ?y field:v ?b',
    '[] field:k ?k ; field:v ?a . [] field:v [ field:v ?b ]',
    '[] field:k ?k ; field:v ?a , ?b',
    '[] field:k ?k ; field:v [ field:v ?a ]',
    '[] field:k ?k ; field:v [ field:v ?a ] , [ field:v ?b ]',
    '{ [] field:k ?k ; field:v ?a } UNION { [] field:k ?k ; field:v ?b }',
    '[] field:k ?k ; field:v ?a OPTIONAL { [] field:k ?k ; field:v ?b }',
    `${PAIRS} FILTER NOT EXISTS { [] field:k 7 }`,
    '{ SELECT ?k (COUNT(*) AS ?b) { [] field:k ?k } GROUP BY ?k } [] field:k ?k ; field:v ?a',
  );
  const shape = one('[RANGE 6 STEP 2]', '[RANGE 5]', '[NOW]', '[RANGE 4 STEP 1]');
  const more = one('', 'BIND (:trace(1, ?w) AS ?z)');
  await fc.assert(
    fc.asyncProperty(pattern, shape, more, records, async (where, window, second, items) => {
      const query = `SELECT ?a ?b ?w ?z FROM STREAM <s> ${window} { ${where} BIND (:trace(?k, COALESCE(?a, ?b)) AS ?w) ${second} }`;
      const options = { functions: functions() };
      expect(await broken(query, items, options, [3, 5])).toEqual(
        await unbroken(query, items, { ...options, tune: false }),
      );
    }),
    { seed: 1, numRuns: 60 },
  );
});
