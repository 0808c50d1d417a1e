import { expect, it } from 'vitest';
import { pacer } from '../../adapters/demo/pace.ts';

const NOW = 1e9;

it('sends the backlog at once, and the rest at its speed', () => {
  const waitFor = pacer({ backlog: 5000, speed: 10 });
  const waits = [0, 5000, 25_000, 25_000, 35_000].map((time) => waitFor(time, NOW));
  // The first second is one that it may catch up on.
  expect(waits).toEqual([0, 0, 1000, 1000, 2000]);
});

it('does not race after a long hold-up', () => {
  const waitFor = pacer({ backlog: 0, speed: 10 });
  waitFor(0, NOW);
  waitFor(20_000, NOW);
  expect(waitFor(50_000, NOW + 3_600_000)).toBe(2000);
});

it.each([undefined, { backlog: 60_000, speed: 1000 }])(
  'sends nothing before its own time, with the pace %j',
  (pace) => {
    const waitFor = pacer(pace);
    expect([NOW - 500, NOW + 700].map((time) => waitFor(time, NOW))).toEqual([0, 700]);
  },
);
