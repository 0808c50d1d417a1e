/** With LMDB's default options, each of these seeds ends in a refused commit or an abort of the process. */
import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { LMDB_OPTIONS } from '../../adapters/store/environment.ts';
import { temporaryFolder } from './fixtures.ts';

/** Commits of small and large values, beside a reader that comes and goes, in a file that is opened anew at times. */
const WRITER = `
import { open } from 'lmdb';
const { seed, options } = JSON.parse(process.argv[1]);
let state = (seed * 2654435761) >>> 0;
const below = (limit) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
let root = open(options);
let table = root.openDB('a', { encoding: 'binary' });
let reader;
const put = (key, length) => table.putSync(key, Buffer.alloc(length, 1));
const stopReading = () => {
  reader?.done();
  reader = undefined;
};
let commits = 0;
for (; commits < 500; commits++) {
  if (below(15) === 0) {
    stopReading();
    root.close();
    root = open(options);
    table = root.openDB('a', { encoding: 'binary' });
  }
  if (below(8) === 0) {
    stopReading();
    if (below(2) === 1) {
      root.resetReadTxn();
      reader = root.useReadTransaction();
    }
  }
  const kind = below(7);
  root.transactionSync(() => {
    if (kind === 0) for (let i = below(600); i >= 0; i--) put(below(6000), 1500 + below(3000));
    else if (kind === 1) for (let i = below(20); i >= 0; i--) put(1e6 + below(100), 1 + below(100000));
    else if (kind === 2) put(2e6 + below(3), 1 + below(1e6));
    else put(below(20000), 10);
  });
}
stopReading();
console.log(commits);
`;

it.each([26, 85, 127])('a writer goes on while a reader holds freed pages, with seed %i', (seed) => {
  const options = { ...LMDB_OPTIONS, path: temporaryFolder(), noSync: true };
  const { status, stdout } = spawnSync(
    process.execPath,
    ['--input-type=module', '--eval', WRITER, JSON.stringify({ seed, options })],
    { cwd: import.meta.dirname, encoding: 'utf8' },
  );
  expect([status, stdout.trim()]).toEqual([0, '500']);
});
