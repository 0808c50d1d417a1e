import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { quadrill } from '../cli/command.ts';
import { project } from '../pipeline/project.ts';

const READING = '[] field:k ?k ; field:v ?v';
const readings = (count) =>
  `time,k,v\n${Array.from({ length: count }, (_, i) => `${1_650_000_000 + (i >> 1)},k${i % 3},${(i * i) % 10_007}\n`).join('')}`;
/** With FUSE set, it takes a millisecond for each of so many calls, and then kills its process. */
const FUSE = `import { defineScalar } from 'quadrill';
  let left = Number(process.env.FUSE);
  const call = (value) => {
    if (left > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    if (--left === 0) process.kill(process.pid, 'SIGKILL');
    return value;
  };
  export default [defineScalar({ name: 'urn:fuse', call })];`;

it('writes what an unbroken run does, after a kill and with another number of workers', async () => {
  const files = {
    'fuse.mjs': FUSE,
    's.csv': readings(30_000),
    'p.json': JSON.stringify({
      store: 'store',
      functions: ['fuse.mjs'],
      checkpoint: '20ms',
      streams: { s: { from: 's.csv' } },
      queries: {
        stored: { text: `SELECT (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 1h] { ${READING} }` },
        means: {
          text: `SELECT ?k (<urn:fuse>(AVG(?v)) AS ?a) FROM STREAM <s> [RANGE 70s STEP 20s] { ${READING} } GROUP BY ?k`,
          to: 'means.csv',
        },
        high: { text: `SELECT ?k ?v FROM STREAM <s> [RANGE 90s] { ${READING} FILTER (?v > 9000) }`, to: 'high.csv' },
      },
    }),
  };
  const [unbroken, folder] = [project(files), project(files)];
  const before = await Promise.all([
    quadrill(unbroken, 'run p.json --checkpoint off'),
    quadrill(folder, 'run p.json --workers 2', '', { FUSE: '1200' }),
  ]);
  expect(before).toMatchObject([{ status: 0 }, { status: null }]);
  const { status, stderr } = await quadrill(folder, 'run p.json --workers 3');
  expect([status, stderr]).toEqual([0, expect.stringContaining('goes on from its checkpoint')]);
  expect(stderr).not.toContain('one thread');
  for (const name of ['means.csv', 'high.csv'])
    expect(readFileSync(join(folder, name)).equals(readFileSync(join(unbroken, name))), name).toBe(true);
}, 300_000);
