import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { CheckpointStore } from '../../adapters/recovery/checkpoint-store.ts';
import { openStore } from '../../adapters/store/store.ts';
import { JOURNAL_VALUES, LargeState } from '../../engine/functions/large-state.ts';
import { readSaved, savedText } from '../../engine/runtime/snapshot/saved-text.ts';
import { double } from '../../engine/terms/term.ts';
import { project } from '../pipeline/project.ts';
import { sampling } from '../verify/cases.ts';

/** Its answer depends on every value and time so far, and on their order. */
function hashing(images = []) {
  let hash = 0;
  return {
    bytes: 4,
    step(value, time) {
      hash = (Math.imul(hash, 31) + value + 7 * time) | 0;
      return [hash];
    },
    save() {
      images.push(hash);
      return Buffer.from(String(hash));
    },
    load(image) {
      hash = Number(Buffer.from(image).toString());
    },
  };
}

async function newStore() {
  const store = await openStore(join(project(), 'store'));
  onTestFinished(() => store.close());
  return store;
}

const checkpointsIn = (store) => new CheckpointStore(store, 'store', 'checkpoint');

function write(checkpoints, states) {
  const head = savedText(states.map((state) => state.save(checkpoints.shelf)));
  const parts = [{ kind: 'query', name: 'q', fingerprint: '', head, groups: [] }];
  checkpoints.write({ snapshot: { version: 1, parts }, files: [] });
}

function feed(state, count, from = 0) {
  let last = null;
  for (let i = from; i < from + count; i++) last = state.next([double(i % 13)], i);
  return last?.value;
}

it('a model that is restored from its image and journal goes on as an unbroken one does', async () => {
  const store = await newStore();
  const counts = fc.constantFrom(0, 1, 255, 256, 700, JOURNAL_VALUES, JOURNAL_VALUES + 1);
  const stages = fc.array(fc.tuple(counts, fc.constantFrom('checkpoint', 'restart', 'copy', 'restore a copy')));
  const property = fc.property(stages, (plan) => {
    let checkpoints = checkpointsIn(store);
    let state = new LargeState(hashing);
    const unbroken = new LargeState(hashing);
    for (const [count, event] of plan) {
      expect(feed(state, count)).toBe(feed(unbroken, count));
      const copy = event.endsWith('copy') ? savedText(state.save()) : write(checkpoints, [state]);
      if (!event.startsWith('rest')) continue;
      state = new LargeState(hashing);
      checkpoints = checkpointsIn(store);
      if (copy !== undefined) state.load(readSaved(copy));
      else state.load(readSaved(checkpoints.read().snapshot.parts[0].head)[0], checkpoints.shelf);
    }
    expect(feed(state, 1)).toBe(feed(unbroken, 1));
  });
  fc.assert(property, sampling(25));
});

it('images are written seldom and in turns, and replace the journals', async () => {
  const store = await newStore();
  const checkpoints = checkpointsIn(store);
  const images = [];
  const states = [0, 1, 2].map(() => new LargeState(() => hashing(images)));
  const written = [];
  for (let round = 0; round < 8; round++) {
    for (const [i, state] of states.entries()) feed(state, JOURNAL_VALUES / 4, (3 * round + i) * 1e5);
    write(checkpoints, states);
    written.push(images.length);
  }
  expect(written).toEqual([0, 0, 0, 0, 1, 2, 3, 3]);
  const segmentsARound = JOURNAL_VALUES / 4 / 256;
  expect(store.stateKeys('checkpoint-shelf/')).toHaveLength(3 + (3 + 2 + 1) * segmentsARound);
  checkpoints.clear();
  expect(store.stateKeys('checkpoint')).toEqual([]);
});

it('a damaged piece is found when the checkpoint is read', async () => {
  const store = await newStore();
  const state = new LargeState(hashing);
  feed(state, 300);
  write(checkpointsIn(store), [state]);
  store.saveState(store.stateKeys('checkpoint-shelf/')[0], Buffer.from('other'));
  expect(() => checkpointsIn(store).read()).toThrow(
    /the checkpoint is damaged: its piece \w+ is missing or has changed/,
  );
});
