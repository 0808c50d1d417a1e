import fc from 'fast-check';
import { expect, it } from 'vitest';
import { serve, topic } from './serving.ts';

const VALUES = 'SELECT ?v FROM STREAM <s> [RANGE 10 STEP 5] { [] field:v ?v }';
const QUERIES = {
  timed: VALUES,
  counted: 'SELECT ?v FROM STREAM <s> [ELEMENTS 2] { [] field:v ?v }',
  chained: 'SELECT (SUM(?v) AS ?sum) FROM STREAM <timed> [RANGE 20] { [] field:v ?v FILTER(isNumeric(?v)) }',
};

const event = fc.oneof(
  { weight: 5, arbitrary: fc.record({ ahead: fc.integer({ min: -6, max: 8 }), rank: fc.nat(1) }) },
  { weight: 1, arbitrary: fc.record({ wait: fc.integer({ min: 95, max: 130 }) }) },
);

it('a run from a snapshot repeats what the broken run reported after it, idle advances included', async () => {
  const property = fc.asyncProperty(
    fc.array(event, { maxLength: 25 }),
    fc.nat(12),
    fc.nat(6),
    async (events, cut, lateness) => {
      const s = topic();
      const streams = [{ name: 's', source: s.source, lateness, idle: 100 }];
      const first = serve({ streams, queries: QUERIES });
      for (const rank of [0, 1]) await s.send([{ t: 5, v: 'first' }], rank);
      let snapshot = await first.snapshot();
      let t = 10;
      for (const reports of Object.values(first.reports)) reports.length = 0;
      for (const [v, { ahead, rank, wait }] of events.entries()) {
        if (v === cut) {
          snapshot = await first.snapshot();
          for (const reports of [...Object.values(first.reports), first.late]) reports.length = 0;
        }
        t += ahead ?? 0;
        await (wait === undefined ? s.send([{ t, v }], rank) : first.wait(wait));
      }
      for (const rank of [0, 1]) await s.send([{ t: 10_000, v: 'last' }], rank);
      await first.stop();
      const second = serve({ streams, queries: QUERIES, restoring: { snapshot, advances: first.advances } });
      await second.wait(0);
      await second.stop();
      expect([second.reports, second.late, second.warnings]).toEqual([first.reports, first.late, []]);
    },
  );
  await fc.assert(property, { seed: 20_220_501, numRuns: Number(process.env.RECOVERY_RUNS ?? 150) });
});

async function stoppedMidWindow(queries) {
  const s = topic();
  const streams = [{ name: 's', source: s.source }];
  const first = serve({ streams, queries });
  await s.send([{ t: 1, v: 1 }]);
  await first.stop();
  return { s, streams, snapshot: first.engine.snapshot() };
}

it('a query that was added between two runs starts empty, and the others go on', async () => {
  const { s, streams, snapshot } = await stoppedMidWindow({ old: VALUES, gone: VALUES });
  const second = serve({ streams, queries: { added: VALUES, old: VALUES }, restoring: { snapshot } });
  await s.send([2, 5].map((t) => ({ t, v: t })));
  expect(second.reports).toEqual({ added: ['-5-5: 2'], old: ['-5-5: 1 | 2'] });
  await second.stop();
});

it('a changed query on a live stream is refused, unless it may lose its windows', async () => {
  const { s, streams, snapshot } = await stoppedMidWindow({ q: VALUES });
  const queries = { q: VALUES.replace('SELECT', 'SELECT DISTINCT') };
  await expect(serve({ streams, queries, restoring: { snapshot } }).done).rejects.toThrow('have changed since: q');
  const second = serve({ streams, queries, restoring: { snapshot, mayDiscard: () => true } });
  await s.send([2, 5].map((t) => ({ t, v: t })));
  expect(second.reports.q).toEqual(['-5-5: 2']);
  expect(second.warnings).toEqual(['the query "q" or its input has changed, so its windows start empty']);
  await second.stop();
});

it.each([
  ['the same entries again are passed over', [1, 2, 3, 10], '-5-5: 1 | 2 | 3'],
  ['later entries at the same offsets are taken', [3, 4, 10], '-5-5: 1 | 2 | 3 | 4'],
])('from a source with no position, %s', async (_, times, expected) => {
  const piped = async (sent, restoring) => {
    const { source, send } = topic();
    const open = async (context) => ({ ...(await source.open(context)), position: undefined });
    const served = serve({ streams: [{ name: 's', source: { ...source, open } }], queries: { q: VALUES }, restoring });
    await send(sent.map((t) => ({ t, v: t })));
    await served.stop();
    return served;
  };
  const first = await piped([1, 2]);
  expect((await piped(times, { snapshot: first.engine.snapshot() })).reports.q[0]).toBe(expected);
});
