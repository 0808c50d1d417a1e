/** The layers of queries/edge as processes, and the answers that they must give, worked out from the records. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { randomOf, secondOf } from '../../queries/edge/records.js';
import { start } from '../cli/command.ts';

export const T0 = Date.UTC(2024, 0, 1);
const EDGE = fileURLToPath(new URL('../../queries/edge', import.meta.url));

/** One text for each second. */
export function recordsOf(site: string, seconds: number): string[] {
  const random = randomOf(site.charCodeAt(0));
  return Array.from({ length: seconds }, (_, second) => secondOf(site, T0 + 1000 * second, random, 10));
}

export function layer(folder: string, name: string, settings: Record<string, string>, words = '') {
  const store = join(folder, `store-${settings.SITE}`);
  const environment = Object.entries({ STORE: store, ...settings }).map(([key, value]) => [`EDGE_${key}`, value]);
  const running = start(folder, `run ${EDGE}/${name}.yaml --format json ${words}`, Object.fromEntries(environment));
  onTestFinished(() => void running.child.kill('SIGKILL'));
  return running;
}

export function siteOnFile(folder: string, records: string[], settings: Record<string, string>) {
  const file = join(folder, `${settings.SITE}.jsonl`);
  writeFileSync(file, records.join(''));
  return layer(folder, 'site', { ...settings, RECORDS: file });
}

function reportsIn(stdout: string) {
  return stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => {
      const { query, window, lacks, results } = JSON.parse(line);
      const textsOf = (row) => Object.fromEntries(Object.entries(row).map(([name, { value }]) => [name, value]));
      return { query, end: (Date.parse(window.end) - T0) / 1000, lacks, rows: results.bindings.map(textsOf) };
    });
}

/** Every window has its two reports, which lack nothing and are those of all the records. */
export function expectCentralAnswers(stdout: string, sites: string[][]): void {
  const reports = reportsIn(stdout);
  const seconds = Math.max(...sites.map(({ length }) => length));
  const ends = Array.from({ length: Math.ceil(seconds / 10) + 5 }, (_, i) => 10 * (i + 1));
  for (const name of ['mean', 'words'])
    expect(reports.filter(({ query }) => query === name).map(({ end }) => end)).toEqual(ends);
  for (const { query, end, lacks, rows } of reports) {
    expect(lacks).toBeUndefined();
    const lines = sites.flatMap((site) => site.slice(Math.max(0, end - 60), end)).join('');
    const values = lines
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).value);
    if (query === 'mean') expectMean(rows[0], values.filter(Number.isFinite));
    else
      expectWords(
        rows,
        values.flatMap((value) => value.split?.(' ') ?? []),
      );
  }
}

function expectMean({ mean, records }, numbers: number[]): void {
  expect(Number(records)).toBe(numbers.length);
  expect(Number(mean)).toBeCloseTo(numbers.reduce((sum, number) => sum + number) / numbers.length, 9);
}

function expectWords(rows, all: string[]): void {
  const counts = new Map<string, number>();
  for (const word of all) counts.set(word, (counts.get(word) ?? 0) + 1);
  const bound = all.length / 101;
  expect(rows).toHaveLength(10);
  for (const { word, count, atMost, words } of rows) {
    expect(Number(words)).toBe(all.length);
    expect(counts.get(word)).toBeGreaterThanOrEqual(Number(count));
    expect(counts.get(word)).toBeLessThanOrEqual(Math.min(Number(atMost), Number(count) + bound));
    counts.delete(word);
  }
  expect(Math.max(...counts.values())).toBeLessThanOrEqual(Number(rows.at(-1).count) + bound);
}
