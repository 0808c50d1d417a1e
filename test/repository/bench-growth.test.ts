import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { Bench } from '../../bench/harness/bench.js';
import { Growth } from '../../bench/harness/growth.js';
import { bySensor, shuffled, withLargeInputs } from '../../bench/harness/inputs.js';
import { HEADER, readings } from '../../queries/air/generate.js';

const scratch = mkdtempSync(join(tmpdir(), 'quadrill-growth-'));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Runs a script that knows its size as `times`. */
async function grow(code: string) {
  const bench = new Bench({ quick: false, scratch, print: () => {} });
  const growth = new Growth(bench, 0);
  await growth.ofJob((times) => ({ name: 'job', args: () => ['-e', `const times = ${times}; ${code}`] }));
  return { faults: growth.faults, missed: bench.targets.filter(({ met }) => !met).map(({ line }) => line) };
}

test('a long run must have read ten times as much', async () => {
  const { faults } = await grow("console.log('a'); console.error('read 5')");
  expect(faults).toEqual(['job: the long run read 5, and the short one 5']);
});

test('a long run must start with the same answers', async () => {
  const { faults } = await grow("console.log(times + ' apples'); console.error('read ' + times)");
  expect(faults).toEqual(["job: the two runs' first answers differ"]);
});

test('memory that should be level and is not misses its target', async () => {
  const { faults, missed } = await grow(
    "Buffer.alloc(times * 1e7, 1); console.log('a'); console.error('read ' + times)",
  );
  expect(faults).toEqual([]);
  expect(missed.join()).toContain('growth of peak memory');
});

test('shuffled and per-sensor inputs hold the same rows, and a large input takes the place of the last', async () => {
  const options = { rows: 3000, sensors: 3 };
  const rows = [...readings(options)];
  const linesOf = (path: string) => readFileSync(path, 'utf8').trimEnd().split('\n');
  const large = join(scratch, 'large');
  await withLargeInputs(large, () => {
    const [header, ...lines] = linesOf(shuffled(options).location);
    expect([header, lines.toSorted()]).toEqual([HEADER, rows.toSorted()]);
    expect(lines).not.toEqual(rows);
    const folder = dirname(bySensor(options).location);
    expect(linesOf(join(folder, 'sensor_104.csv'))).toEqual([HEADER, ...rows.filter((row) => row.startsWith('104;'))]);
  });
  expect(readdirSync(large)).toHaveLength(1);
});
