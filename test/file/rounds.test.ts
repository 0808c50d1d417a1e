import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { merge } from '../../adapters/file/merge.ts';
import { Rounds } from '../../adapters/file/rounds.ts';
import { drain } from '../../adapters/file/sequence.ts';
import { fileSource } from '../../adapters/file/source.ts';
import { allocate } from '../../adapters/formats/bytes.ts';
import { folderWith, readAll } from './reading.ts';

/** Parts that give `piece` entries for each fill, and count how many of them are open. */
function partsOf(gaps: number[][], piece: number) {
  const tally = { open: 0 };
  const lines = allocate(8);
  const parts = gaps.map((own, rank) => {
    let time = -50;
    const times = own.map((gap) => (time += gap));
    const partition = { rank };
    const open = () => {
      let [given, filled] = [0, 0];
      tally.open++;
      return {
        next: () =>
          given < filled ? { time: times[given], offset: given++, partition, lines, start: 0, end: 8 } : undefined,
        fill: async () => {
          filled = Math.min(times.length, filled + piece);
          return given < filled;
        },
        close: async () => void tally.open--,
      };
    };
    return { oldest: times[0] ?? Number.NEGATIVE_INFINITY, open };
  });
  return { parts: parts as never[], tally };
}

async function orderOf(entries: Rounds) {
  const order: string[] = [];
  await drain(entries, new AbortController().signal, ({ time, partition, offset }) =>
    order.push(`${time} ${partition.rank} ${offset}`),
  );
  return order;
}

test('rounds give what the heap gives, with bursts, gaps and any budget, and close each part once', async () => {
  const gaps = fc.array(fc.array(fc.constantFrom(0, 0, 1, 1, 7, 1e9), { maxLength: 60, size: 'max' }), {
    maxLength: 12,
  });
  await fc.assert(
    fc.asyncProperty(gaps, fc.constantFrom(1, 5, 100), fc.constantFrom(1, 300, 4000), async (gaps, piece, budget) => {
      const { parts, tally } = partsOf(gaps, piece);
      const expected = await orderOf(merge(partsOf(gaps, piece).parts) as Rounds);
      expect(await orderOf(new Rounds(parts, budget))).toEqual(expected);
      expect(tally.open).toBe(0);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('closing in the middle of a round closes the parts that are open', async () => {
  const { parts, tally } = partsOf([[0], [0, 0, 0, 9], [0, 5], [100]], 2);
  const rounds = new Rounds(parts, 100);
  while (rounds.next() === undefined) await rounds.fill();
  expect(tally.open).toBe(2);
  await rounds.close();
  expect([tally.open, rounds.next(), await rounds.fill()]).toEqual([0, undefined, false]);
});

test('very many files give what one stable sort gives, with their own headers and each reject once', async () => {
  const files = Array.from({ length: 160 }, (_, rank) => {
    const timeOf = (i: number) =>
      rank % 50 === 1 ? 999 - 9 * i : 3 * i + (rank % 7) + (rank % 9 === 0 ? 4 * (i % 2) : 0);
    const rows = Array.from({ length: rank === 3 ? 0 : 100 }, (_, i) => ({ ts: `${timeOf(i)}`, v: `${rank}-${i}` }));
    const lines =
      rank % 2
        ? ['v,ts', ...rows.map(({ ts, v }) => `${v},${ts}`)]
        : ['ts,v', ...rows.map(({ ts, v }) => `${ts},${v}`)];
    const text = `${lines.join('\n')}\n${rank % 10 === 0 ? 'bad,row\n' : ''}`;
    return { name: `${1000 + rank}.csv`, rows, content: rank === 5 ? gzipSync(text) : text };
  });
  const directory = folderWith(Object.fromEntries(files.map(({ name, content }) => [name, content])));
  const { entries, rejects } = await readAll(fileSource(['*.csv'], { directory, memory: 1_600_000 }));
  const expected = files.flatMap(({ rows }) => rows).sort((a, b) => Number(a.ts) - Number(b.ts));
  expect(entries.map(({ record }) => ({ ...(record?.tree() as object) }))).toEqual(expected);
  expect(rejects).toHaveLength(16);
});
