/** The ways of reading that a store takes up only when it is large, or has been asked often. */
import { expect, onTestFinished, test, vi } from 'vitest';
import { Environment } from '../../adapters/store/environment.ts';
import { Fences } from '../../adapters/store/fences.ts';
import { Store } from '../../adapters/store/store.ts';
import { Tables } from '../../adapters/store/tables.ts';
import { NUMBER_KEYS } from '../../adapters/store/tuples.ts';
import { integer } from '../../engine/terms/term.ts';
import { ex, matches, shown, temporaryFolder } from './fixtures.ts';

async function opened() {
  const environment = await Environment.open(temporaryFolder(), false);
  onTestFinished(() => environment.close());
  return environment;
}

test.each([0, 300, 20_000])('%i fences are found as a cursor finds them, and at last with none', async (count) => {
  const environment = await opened();
  const table = environment.table('fences', NUMBER_KEYS);
  const put = (keys) => environment.transaction(() => keys.map((key) => table.put(key, Buffer.of(1))));
  put(Array.from({ length: count }, (_, i) => [i >> 1, 3 * (i & 1), -0.5, 0, 1]));
  environment.enter();
  const keys = Array.from({ length: 3000 }, (_, i) => [((i * 7919) % (count / 2 + 3)) - 1, i % 5, -0.5, 0, i % 3]);
  const expected = keys.map((key) => table.ceiling(key));
  const fences = new Fences(table);
  const cursors = vi.spyOn(table, 'ceiling');
  expect(keys.map((key) => fences.ceiling(key))).toEqual(expected);
  expect(cursors.mock.calls.length).toBeLessThan(2048);

  const added = [count, 0, 0, 0, 0];
  put([added]);
  fences.forget();
  environment.enter();
  expect(fences.ceiling(added)).toEqual(added);
});

test('quads that are added once the fences have been read are found', async () => {
  const tables = new Tables(await opened());
  const store = new Store(tables);
  const quads = Array.from({ length: 3000 }, (_, i) => [ex(i), ex('p'), integer(i), undefined]);
  store.change([], quads.slice(0, 500));
  tables.environment.enter();
  const { fences } = tables.quads.bySubject;
  for (let i = 0; i < 1500; i++) fences.ceiling([i, 0, 0, 0, 0]);
  expect(fences.all).toBeDefined();
  store.change([], quads);
  expect(quads.filter(([subject]) => matches(store, { subject }).length !== 1)).toEqual([]);
});

test.each(['all', 'default', 'named', ex('g1')])(
  'a common predicate is read in the order of subjects: %o',
  async (graph) => {
    const tables = new Tables(await opened());
    const store = new Store(tables);
    const graphs = [undefined, ex('g1'), ex('g2')];
    const quads = Array.from({ length: 1200 }, (_, i) =>
      graphs.map((name) => [ex(i >> 3), ex(i % 8 === 0 ? 'p' : `q${i % 8}`), integer((i * 37) % 101), name]),
    ).flat();
    store.change([], quads);
    const pattern = { predicate: ex('p'), graph };
    const isBySubject = (found) =>
      found.every(([{ value }], i) => i === 0 || Number(value.slice(19)) >= Number(found[i - 1][0].value.slice(19)));
    const byPredicate = matches(store, pattern);
    tables.quads.cachedTuples = 500;
    const swept = matches(store, pattern);
    expect([isBySubject(byPredicate), isBySubject(swept)]).toEqual([false, true]);
    expect(shown(swept)).toEqual(shown(byPredicate));
  },
);
