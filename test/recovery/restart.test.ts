import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Job } from '../../adapters/pipeline/job.ts';
import { readPipeline } from '../../adapters/pipeline/pipeline-file.ts';
import { fingerprintOf } from '../../adapters/recovery/fingerprint.ts';
import { Store } from '../../adapters/store/store.ts';
import { QuadrillError, UsageError } from '../../engine/errors.ts';
import { project } from '../pipeline/project.ts';
import { valuesIn, withStore } from './stored.ts';

const SUM = 'SELECT (SUM(?v) AS ?sum) FROM STREAM <s> [RANGE 10s] { [] field:v ?v }';
const lines = (...pairs) => pairs.map(([second, v]) => `${1_650_000_000 + second},${v}\n`).join('');
const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** A job that follows log.csv. */
async function following(folder, { queries = { sum: SUM }, stream = 's', data, ...overrides } = {}) {
  const described = Object.entries(queries).map(([name, text]) => [name, { text, to: ['store', `${name}.csv`] }]);
  const streams = { [stream]: { from: 'log.csv', follow: true, idle: '1h' } };
  const file = join(folder, 'p.json');
  writeFileSync(file, JSON.stringify({ store: 'store', data, streams, queries: Object.fromEntries(described) }));
  const warnings = [];
  const job = new Job(await readPipeline(file, overrides, () => {}), {
    onWarning: (message) => warnings.push(message),
    onReject: ({ reason }) => warnings.push(reason),
  });
  const aborter = new AbortController();
  const done = job.run(aborter.signal);
  done.catch(() => {});
  const stop = () => {
    aborter.abort();
    return done;
  };
  onTestFinished(() => stop().catch(() => {}));
  const stopAfter = async (read) => {
    await Promise.race([done, until(() => expect(job.counts.read).toBe(read))]);
    await stop();
  };
  return { job, done, warnings, stopAfter };
}

/** One window has been reported, and the next holds 10. */
async function stoppedOnce() {
  const folder = project({ 'log.csv': `time,v\n${lines([1, 1], [11, 10])}` });
  await (await following(folder)).stopAfter(2);
  appendFileSync(join(folder, 'log.csv'), lines([12, 100], [20, 0]));
  return folder;
}

const sumsIn = (folder) => readFileSync(join(folder, 'sum.csv'), 'utf8').replace(/^.*,/gm, '');

it('a followed file goes on where it stopped, and its output file has each result once', async () => {
  const folder = await stoppedOnce();
  appendFileSync(join(folder, 'sum.csv'), 'what a crash left, half writ');
  const second = await following(folder);
  await second.stopAfter(2);
  expect([await valuesIn(folder, 'sum'), sumsIn(folder), second.warnings]).toEqual([['1', '110'], 'sum\n1\n110\n', []]);
});

it('rows that were joined with static data leave their window whole, although that data has been edited', async () => {
  const text = `SELECT (SUM(?price) AS ?sum) FROM STREAM <s> [RANGE 20s STEP 10s]
    { [] field:time ?time . [] field:time ?time ; field:v ?v . [] <urn:of> ?v ; <urn:price> ?price }`;
  const setup = { queries: { sum: text }, data: 'prices.ttl' };
  const folder = project({
    'log.csv': `time,v\n${lines([1, 1], [11, 1])}`,
    'prices.ttl': '[] <urn:of> 1 ; <urn:price> 5 .',
  });
  await (await following(folder, setup)).stopAfter(2);
  writeFileSync(join(folder, 'prices.ttl'), '[] <urn:of> 1 ; <urn:price> 100 .');
  appendFileSync(join(folder, 'log.csv'), lines([21, 1], [50, 1]));
  await (await following(folder, setup)).stopAfter(2);
  expect(await valuesIn(folder, 'sum')).toEqual(['5', '200', '200', '100']);
});

it('an output file is added to when the store has moved without it', async () => {
  const folder = await stoppedOnce();
  mkdirSync(join(folder, 'restored'));
  renameSync(join(folder, 'store'), join(folder, 'restored/store'));
  await (await following(folder, { store: join(folder, 'restored/store') })).stopAfter(2);
  expect(sumsIn(folder)).toBe('sum\n1\n110\n');
});

it("a live job's finite stream is the same after its files get new dates, and not after they are edited", async () => {
  const streams = { s: { from: 'readings.csv', to: 'out.nq' } };
  const folder = project({ 'p.json': JSON.stringify({ data: 'd.ttl', streams }), 'd.ttl': '<urn:a> <urn:b> 1 .' });
  const pipeline = await readPipeline(join(folder, 'p.json'), {}, () => {});
  const fingerprint = () => fingerprintOf(pipeline.streams[0], pipeline, true);
  const before = fingerprint();
  for (const name of ['readings.csv', 'd.ttl']) utimesSync(join(folder, name), 1, 1);
  expect(fingerprint()).toBe(before);
  writeFileSync(join(folder, 'd.ttl'), '<urn:a> <urn:b> 2 .');
  expect(fingerprint()).not.toBe(before);
});

it('an output file that someone else has changed is added to, and never cut', async () => {
  const folder = await stoppedOnce();
  const mine = 'mine\n'.repeat(50);
  writeFileSync(join(folder, 'sum.csv'), mine);
  const second = await following(folder);
  await second.stopAfter(2);
  expect(sumsIn(folder)).toBe(`${mine}110\n`);
  expect(second.warnings).toEqual([expect.stringContaining('has changed since the checkpoint')]);
});

it.each([
  ['a changed query', { queries: { sum: SUM.replace('SUM', 'MAX') } }],
  ['another job', { queries: { other: SUM.replace('<s>', '<t>') }, stream: 't' }],
  ['another job on a stream of the same name', { queries: { other: SUM } }],
])('%s is refused, and the first can still go on', async (_, change) => {
  const folder = await stoppedOnce();
  const { done } = await following(folder, change);
  await expect(done).rejects.toThrow(/unfinished windows of "sum".*--reset/);
  // Its exit status tells a supervisor not to start it again.
  await expect(done).rejects.toBeInstanceOf(UsageError);
  expect([sumsIn(folder), existsSync(join(folder, 'other.csv'))]).toEqual(['sum\n1\n', false]);
  await (await following(folder)).stopAfter(2);
  expect(await valuesIn(folder, 'sum')).toEqual(['1', '110']);
});

it('a query with other comments and layout goes on, under the same names', async () => {
  const [folder, unchanged] = [await stoppedOnce(), await stoppedOnce()];
  const sum = `# Ten seconds.\r\n${SUM.replace('SELECT ', 'select\n\t').replace('[]', '[ ] # any\n')}\n`;
  const second = await following(folder, { queries: { sum } });
  await second.stopAfter(2);
  await (await following(unchanged)).stopAfter(2);
  expect([sumsIn(folder), second.warnings]).toEqual(['sum\n1\n110\n', []]);
  const reportsIn = (store) => Array.from(store.streams.byTime('sum'), ({ report }) => report);
  const [found, wanted] = [await withStore(folder, reportsIn), await withStore(unchanged, reportsIn)];
  expect(new Set(found).size).toBe(2);
  expect(found).toEqual(wanted);
});

it('with reset, a changed query starts empty where the source stood', async () => {
  const folder = await stoppedOnce();
  await (await following(folder, { queries: { sum: SUM.replace('SUM', 'MIN') }, reset: true })).stopAfter(2);
  expect(await valuesIn(folder, 'sum')).toEqual(['1', '100']);
});

it('rows are never added under the header of other columns', async () => {
  const folder = await stoppedOnce();
  const renamed = { queries: { sum: SUM.replace('?sum', '?total') }, reset: true };
  await expect((await following(folder, renamed)).done).rejects.toThrow(/columns \S+,sum, .* gives \S+,total; move it/);
  await (await following(folder)).stopAfter(2);
  expect(sumsIn(folder)).toBe('sum\n1\n110\n');
});

it('reset after a damaged checkpoint keeps what the output file holds', async () => {
  const folder = await stoppedOnce();
  await withStore(folder, (store) => store.saveState('checkpoint', Buffer.from('1 x')), false);
  writeFileSync(join(folder, 'log.csv'), `time,v\n${lines([21, 5], [30, 0])}`);
  const second = await following(folder, { reset: true });
  await second.stopAfter(2);
  expect(sumsIn(folder)).toBe('sum\n1\n5\n');
  expect(second.warnings).toContainEqual(expect.stringContaining('is added to with no checkpoint'));
});

it('a damaged checkpoint is refused, and reset goes on without it', async () => {
  const folder = await stoppedOnce();
  const damage = (store) => store.saveState(store.stateKeys('checkpoint/')[0], Buffer.from('{}'));
  await withStore(folder, damage, false);
  await expect((await following(folder)).done).rejects.toThrow(/the checkpoint is damaged.*--reset/);
  expect(await valuesIn(folder, 'sum')).toEqual(['1']);
  await (await following(folder, { reset: true })).stopAfter(4);
  expect(await valuesIn(folder, 'sum')).toEqual(['1', '110']);
});

it('a checkpoint of a later format is refused, even with reset', async () => {
  const folder = await stoppedOnce();
  await withStore(folder, (store) => store.saveState('checkpoint', Buffer.from('2 x')), false);
  await expect((await following(folder, { reset: true })).done).rejects.toThrow('the checkpoint has format 2');
});

it('a second job on one store is refused, and the first goes on', async () => {
  const folder = await stoppedOnce();
  const first = await following(folder);
  await until(() => expect(first.job.counts.read).toBe(2));
  await expect((await following(folder)).done).rejects.toThrow('another Quadrill job is writing this store');
  appendFileSync(join(folder, 'log.csv'), lines([30, 0]));
  await first.stopAfter(3);
  expect(sumsIn(folder)).toBe('sum\n1\n110\n0\n');
});

it('a checkpoint that cannot be written ends the run, and the one before it still serves', async () => {
  const folder = await stoppedOnce();
  const failing = vi.spyOn(Store.prototype, 'saveState').mockImplementation(() => {
    throw new QuadrillError('the disk is full');
  });
  onTestFinished(() => failing.mockRestore());
  await expect((await following(folder)).done).rejects.toThrow('the disk is full');
  failing.mockRestore();
  await (await following(folder)).stopAfter(2);
  expect(sumsIn(folder)).toBe('sum\n1\n110\n');
});

it('a checkpoint writes only the key groups that have changed', async () => {
  const many = Array.from({ length: 2000 }, (_, v) => [1, v]);
  const folder = project({ 'log.csv': `time,v\n${lines(...many)}` });
  const queries = { n: 'SELECT ?v (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 1h] { [] field:v ?v } GROUP BY ?v' };
  const pieces = () => withStore(folder, (store) => store.stateKeys('checkpoint/'));
  await (await following(folder, { queries })).stopAfter(2000);
  const before = await pieces();
  appendFileSync(join(folder, 'log.csv'), lines([2, 7]));
  await (await following(folder, { queries })).stopAfter(1);
  const after = await pieces();
  expect(after).toHaveLength(before.length);
  expect(after.length).toBeGreaterThan(100);
  expect(after.filter((key) => !before.includes(key)).length).toBeLessThan(10);
});
