/** The rooms' queries on the UCI recordings, as they were published. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { compare } from '../../queries/rooms/recordings.js';
import { sharedData } from './shared-data.ts';

const folder = sharedData('rooms');

describe.skipIf(folder === undefined)('the real recordings of rooms', () => {
  let outcome: Awaited<ReturnType<typeof compare>>;
  beforeAll(async () => {
    outcome = await compare(folder);
  }, 300_000);

  test('are read to the last row', () => {
    // The publishers count 20,560 rows of the office, with four sensors here, and 4,137 of the house, with two rooms of three.
    expect(outcome.readings).toBe(20_560 * 4 + 4137 * 6);
  });

  test("give an example for each change of the house's whole degrees", () => {
    let changes = 0;
    for (const file of ['NEW-DATA-1.T15.txt', 'NEW-DATA-2.T15.txt']) {
      const [, ...lines] = readFileSync(join(folder, file), 'utf8').trim().split('\n');
      for (const column of [2, 3]) {
        const degrees = lines.map((line) => Math.floor(Number(line.split(' ')[column])));
        changes += degrees.filter((value, i) => i > 0 && value !== degrees[i - 1]).length;
      }
    }
    // The dining room is at 20 °C before and after the week between the files, so nobody knows when that run began.
    expect(outcome.scores.find(({ problem }) => problem === 'house, all transitions').examples).toBe(changes - 1);
  });

  test('give the errors that the README states', () => {
    const readme = readFileSync(new URL('../../queries/rooms/README.md', import.meta.url), 'utf8');
    expect(outcome.scores).toHaveLength(4);
    for (const { problem, examples, model, mean } of outcome.scores)
      expect(readme).toContain(`| ${problem} | ${examples} | ${model.toFixed(1)} | ${mean.toFixed(1)} |`);
  });
});
