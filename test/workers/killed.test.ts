import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { quadrill, start } from '../cli/command.ts';
import { project } from '../pipeline/project.ts';
import { quadsIn, withStore } from '../recovery/stored.ts';

/** One sensor has enough values for its model's image to be written. */
const rows = Array.from({ length: 45_000 }, (_, i) => `${1_650_000_000 + i},s${i % 9 > 0 ? 9 : i % 4},${(i * i) % 31}`);
const text = `SELECT ?id ?score ?before FROM STREAM <s> [RANGE 1m STEP 30s] { [] field:id ?id ; field:v ?v
  BIND (qf:htmScore(?id, ?v, '{"min":0,"max":30,"probation":100}') AS ?score) BIND (qf:lag(?v, ?score) AS ?before) }`;
const FILES = {
  's.csv': `time,id,v\n${rows.join('\n')}\n`,
  'p.json': JSON.stringify({
    store: 'store',
    checkpoint: '20ms',
    streams: { s: { from: 's.csv' } },
    queries: {
      scores: { text, to: 'scores.csv' },
      sums: { text: 'SELECT (SUM(?score) AS ?sum) FROM STREAM <scores> [RANGE 10m] { [] field:score ?score }' },
    },
  }),
};

const SEGMENT_BYTES = 256 * 16;
const pieceSizes = (store) => store.stateKeys('file-checkpoint-shelf/').map((key) => store.state(key).length);
const largestPiece = async (folder) => Math.max(...(await withStore(folder, pieceSizes)));
const sizeIn = (folder) => statSync(join(folder, 'scores.csv'), { throwIfNoEntry: false })?.size ?? 0;
const scoresIn = (folder) => readFileSync(join(folder, 'scores.csv'), 'utf8');

it('HTM scores are those of an unbroken run, though each killed run had another number of workers', {
  timeout: 300_000,
}, async () => {
  const [unbroken, folder] = [project(FILES), project(FILES)];
  expect(await quadrill(unbroken, 'run p.json --checkpoint off')).toMatchObject({ status: 0 });
  for (const [leg, workers] of [3, 1, 2].entries()) {
    const { child, outcome } = start(folder, `run p.json --workers ${workers}`);
    while (child.exitCode === null && sizeIn(folder) < sizeIn(unbroken) * (0.18 + 0.1 * leg)) await sleep(2);
    // Output may be far ahead of the last checkpoint, so a kill also waits for the journal, and the last for the image.
    const least = leg < 2 ? SEGMENT_BYTES : SEGMENT_BYTES + 1;
    while (child.exitCode === null && (await largestPiece(folder)) < least) await sleep(20);
    child.kill('SIGKILL');
    const { status, stderr } = await outcome;
    expect(status, stderr).toBe(null);
    expect(stderr.includes('goes on from its checkpoint')).toBe(leg > 0);
    const largest = await largestPiece(folder);
    if (leg < 2) expect(largest).toBe(SEGMENT_BYTES);
    else expect(largest).toBeGreaterThan(SEGMENT_BYTES);
  }
  const last = await quadrill(folder, 'run p.json --workers 3');
  expect(last).toMatchObject({ status: 0, stderr: expect.stringContaining('goes on from its checkpoint') });
  expect(scoresIn(folder) === scoresIn(unbroken)).toBe(true);
  expect(await quadsIn(folder)).toEqual(await quadsIn(unbroken));
});
