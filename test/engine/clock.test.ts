import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readSaved } from '../../engine/runtime/snapshot/saved-text.ts';
import type { Snapshot } from '../../engine/runtime/snapshot/snapshot.ts';
import { serve, topic } from './serving.ts';

const SUMS = 'SELECT (SUM(?v) AS ?sum) FROM STREAM <readings> [RANGE 10] { [] field:v ?v }';
const QUERIES = {
  sums: SUMS,
  parsed: 'SELECT ?id FROM STREAM <requests> [NOW] { [] field:ask ?id }',
  latest: `SELECT ?id ?v FROM STREAM <requests> [NOW] FROM STREAM <readings> [ELEMENTS 1]
    { [] field:ask ?id OPTIONAL { [] field:v ?v } }`,
  summed: `SELECT ?id ?sum FROM STREAM <parsed> [NOW] FROM STREAM <sums> [ELEMENTS 1]
    { [] field:id ?id OPTIONAL { [] field:sum ?sum } }`,
  counted: `SELECT ?id (COUNT(?v) AS ?n) FROM STREAM <requests> [NOW] FROM STREAM <readings> [RANGE UNBOUNDED STEP 10]
    { [] field:ask ?id OPTIONAL { [] field:v ?v } } GROUP BY ?id`,
};
const rowsOf = (reports) => reports.map((line) => line.split(': ')[1].trim());

function pair(lateness = 0) {
  const [readings, requests] = [topic(), topic()];
  const streams = [
    { name: 'requests', source: requests.source, clock: 'readings' },
    { name: 'readings', source: readings.source, lateness, idle: 100 },
  ];
  return { readings, requests, streams };
}

it('answers each request at once from what has come, also before the first reading', async () => {
  const { readings, requests, streams } = pair();
  const served = serve({ streams, queries: QUERIES });
  const ask = async (id) => {
    await requests.send([{ t: 0, ask: id }]);
    return ['latest', 'summed', 'counted'].map((name) => rowsOf(served.reports[name].splice(0)));
  };
  await served.wait(0);
  expect(await ask(1)).toEqual([['1 -'], ['1 -'], ['1 0']]);
  await readings.send([101, 105, 105].map((t, i) => ({ t, v: i + 1 })));
  expect(await ask(2)).toEqual([['2 3'], ['2 -'], ['2 0']]);
  await readings.send([{ t: 110, v: 4 }]);
  expect(await ask(3)).toEqual([['3 4'], ['3 6'], ['3 3']]);
  expect(await ask(3)).toEqual([['3 4'], ['3 6'], ['3 3']]);
  await readings.send([{ t: 110, v: 5 }]);
  expect(await ask(4)).toEqual([['4 5'], ['4 6'], ['4 3']]);
  expect([served.late, served.failures]).toEqual([[], []]);
  await served.stop();
});

it('refuses a clock that is no stream with times of its own, and keeps one that is in use', async () => {
  const { streams, requests } = pair();
  const lone = [{ name: 'requests', source: requests.source, clock: 'requests' }];
  await expect(serve({ streams: lone }).done).rejects.toThrow('the clock of <requests> must be an input stream');
  const served = serve({ streams });
  await expect(served.engine.detach({ streams: ['readings'] })).rejects.toThrow('is the clock of <requests>');
  await served.stop();
});

const event = fc.oneof(
  { weight: 5, arbitrary: fc.record({ ahead: fc.integer({ min: -4, max: 8 }), rank: fc.nat(1) }) },
  { weight: 3, arbitrary: fc.record({ asks: fc.integer({ min: 1, max: 3 }), rank: fc.nat(1) }) },
  { weight: 1, arbitrary: fc.record({ wait: fc.integer({ min: 95, max: 130 }) }) },
);
const story = [fc.array(event, { maxLength: 25 }), fc.nat(6)];

async function play(served, { readings, requests }, events, before = (_) => {}) {
  let [t, asked] = [10, 0];
  for (const rank of [0, 1]) await readings.send([{ t: 5, v: 0 }], rank);
  for (const [v, { ahead, asks, rank, wait }] of events.entries()) {
    await before(v);
    t += ahead ?? 0;
    if (wait !== undefined) await served.wait(wait);
    else if (asks === undefined) await readings.send([{ t, v }], rank);
    else {
      await requests.send(Array(asks).fill({ t: 0, ask: v }), rank);
      asked += asks;
    }
  }
  for (const rank of [0, 1]) await readings.send([{ t: 300, v: 0 }], rank);
  return asked;
}

it('requests change neither the windows of the readings nor which are late, and each is answered', async () => {
  const property = fc.asyncProperty(...story, async (events, lateness) => {
    const [busy, quiet] = [pair(lateness), pair(lateness)];
    const asked = serve({ streams: busy.streams, queries: QUERIES });
    const count = await play(asked, busy, events);
    const alone = serve({ streams: quiet.streams.slice(1), queries: { sums: SUMS } });
    await play(alone, quiet, events);
    await Promise.all([asked.stop(), alone.stop()]);
    expect(asked.reports.sums).toEqual(alone.reports.sums);
    for (const name of ['latest', 'summed', 'counted']) expect(asked.reports[name]).toHaveLength(count);
  });
  await fc.assert(property, { seed: 9, numRuns: 25 });
});

it('a run from a snapshot gives the answers that the broken run gave after it', async () => {
  const property = fc.asyncProperty(...story, fc.nat(8), async (events, lateness, cut) => {
    fc.pre(cut < events.length);
    const sources = pair(lateness);
    const first = serve({ streams: sources.streams, queries: QUERIES });
    let snapshot: Snapshot;
    await play(first, sources, events, async (v) => {
      if (v !== cut) return;
      snapshot = await first.snapshot();
      for (const reports of [...Object.values(first.reports), first.late]) reports.length = 0;
    });
    await first.stop();
    const restoring = { snapshot, advances: first.advances };
    const second = serve({ streams: sources.streams, queries: QUERIES, restoring });
    await second.wait(0);
    await second.stop();
    expect([second.reports, second.late, second.warnings]).toEqual([first.reports, first.late, []]);
    const advances = [...first.advances, ...second.advances];
    const third = serve({ streams: sources.streams, queries: QUERIES, restoring: { snapshot, advances } });
    await third.wait(0);
    await third.stop();
    expect([third.reports, third.warnings]).toEqual([first.reports, []]);
  });
  await fc.assert(property, { seed: 9, numRuns: Number(process.env.RECOVERY_RUNS ?? 40) });
});

it('notes each request once, so that the cost of one does not grow until the next snapshot', async () => {
  const { readings, requests, streams } = pair();
  const served = serve({ streams, queries: { parsed: QUERIES.parsed } });
  await readings.send([{ t: 1, v: 1 }]);
  for (let ask = 0; ask < 20; ask++) await requests.send([{ t: 0, ask }]);
  await served.stop();
  const notes = served.advances.flatMap((text) => readSaved(text).flatMap(([, note]) => note.stamps ?? []));
  expect(notes).toHaveLength(20);
});

it('lets the readings go on when a request that was answered before a crash never comes again', async () => {
  const { readings, requests, streams } = pair();
  const first = serve({ streams, queries: { sums: SUMS, parsed: QUERIES.parsed } });
  const snapshot = await first.snapshot();
  await readings.send([{ t: 1, v: 1 }]);
  await requests.send([{ t: 0, ask: 1 }]);
  await readings.send([{ t: 10, v: 2 }]);
  await first.stop();
  const second = serve({
    streams: [{ ...streams[0], source: topic().source }, streams[1]],
    queries: { sums: SUMS, parsed: QUERIES.parsed },
    restoring: { snapshot, advances: first.advances },
  });
  await second.wait(0);
  expect(second.reports.sums).toEqual([]);
  await second.wait(31_000);
  expect(second.reports.sums[0]).toEqual('0-10: 1');
  expect(second.warnings).toEqual([expect.stringContaining('cannot be put where they were')]);
  await second.stop();
});
