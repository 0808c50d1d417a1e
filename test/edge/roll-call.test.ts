import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeBulletin } from '../../adapters/edge/bulletin.ts';
import { RollCall } from '../../adapters/edge/roll-call.ts';

const QUERY = '0123456789ab';
const SITES = { a: 1, b: 2, c: 6 };
const [WINDOW, LAST, WAIT] = [6, 24, 10];
const expected = { sites: Object.keys(SITES), wait: WAIT, queries: [{ digest: QUERY, origin: 0 }] };

function bulletin(site, kind, from, until) {
  const groups = kind === 'summary' ? [[]] : [];
  return { kind, site, query: QUERY, origin: 0, every: SITES[site], live: true, from, until, lacks: [], groups };
}

/** The site's bulletin of that number. Every third of its windows is empty. */
function nth(site, i) {
  const [from, until] = [i === 0 ? -Infinity : i * SITES[site], (i + 1) * SITES[site]];
  return from === LAST
    ? bulletin(site, 'end', LAST, LAST)
    : bulletin(site, i % 3 === 2 ? 'progress' : 'summary', from, until);
}

it('names exactly the sites that a window lacks, whatever is lost, repeated, delayed or restarted', () => {
  const action = fc.constantFrom('send', 'send', 'send', 'send', 'send', 'lose', 'repeat', 'wait', 'restart');
  const events = fc.array(fc.tuple(action, fc.constantFrom('a', 'a', 'a', 'b', 'b', 'c')), {
    maxLength: 90,
    size: 'max',
  });
  fc.assert(
    fc.property(events, (script) => {
      let rollCall = new RollCall(expected, () => {});
      const next = { a: 0, b: 0, c: 0 };
      const [heard, merged] = [new Set(), new Set()];
      let end = WINDOW;
      const send = (site, i) => {
        rollCall.take(nth(site, i), encodeBulletin(nth(site, i)));
        heard.add(`${site} ${i}`);
      };
      const report = () => {
        for (let held = rollCall.next(); held; held = rollCall.next()) {
          const key = `${held.bulletin.site} ${held.start / held.bulletin.every}`;
          expect(merged.has(key)).toBe(false);
          merged.add(key);
        }
        for (; end <= Math.min(rollCall.closed, LAST); end += WINDOW) {
          const isWhole = ([site, every]) =>
            Array.from({ length: WINDOW / every }, (_, i) => (end - WINDOW) / every + i).every((i) =>
              (nth(site, i).kind === 'summary' ? merged : heard).has(`${site} ${i}`),
            );
          const missing = Object.entries(SITES).flatMap((site) => (isWhole(site) ? [] : site[0]));
          expect([...new Set(rollCall.lacks(QUERY, end - WINDOW, end).map(([site]) => site))]).toEqual(missing);
        }
      };
      for (const [what, site] of script) {
        if (what === 'wait') rollCall.wait(WAIT / 2, Infinity);
        else if (what === 'restart') {
          const saved = rollCall.save();
          rollCall = new RollCall(expected, () => {});
          rollCall.load(saved);
        } else if (what === 'repeat') {
          for (let i = 0; i < next[site]; i++) if (heard.has(`${site} ${i}`)) send(site, i);
        } else if (next[site] * SITES[site] <= LAST && what === 'send') send(site, next[site]++);
        else next[site]++;
        report();
      }
      rollCall.end();
      report();
    }),
    { seed: 1, numRuns: 200 },
  );
});

it('waits for the set time and no longer, and not by a clock that is ahead', () => {
  const rollCall = new RollCall(expected, () => {});
  for (const until of [100, 5000]) rollCall.take(bulletin('a', 'progress', 0, until), new Uint8Array());
  rollCall.wait(WAIT - 1, 1000);
  expect(rollCall.closed).toBe(-Infinity);
  rollCall.wait(1, 1000);
  expect(rollCall.closed).toBe(1000 - WAIT);
});

it('lacks the window in which a live site with no store started again', () => {
  const rollCall = new RollCall({ ...expected, sites: ['c'] }, () => {});
  for (const until of [6, 12]) rollCall.take(bulletin('c', 'summary', -Infinity, until), new Uint8Array());
  expect(rollCall.lacks(QUERY, 0, 12)).toEqual([['c', 6, 12]]);
});

it.each([
  ['a copy', 3, []],
  ['another summary', 4, [['c', 0, 6]]],
])('tells whether a window comes again as %s, after a restart too', (_, count, lacks) => {
  const warnings = [];
  const [before, after] = [0, 1].map(() => new RollCall({ ...expected, sites: ['c'] }, (text) => warnings.push(text)));
  const send = (rollCall, rows) => {
    const summary = { ...bulletin('c', 'summary', -Infinity, 6), groups: [[[[], rows, [rows]]]] };
    rollCall.take(summary, encodeBulletin(summary));
  };
  send(before, 3);
  after.load(before.save());
  send(after, count);
  expect(after.lacks(QUERY, 0, 6)).toEqual(lacks);
  expect(warnings).toEqual(lacks.map(() => expect.stringContaining('two different summaries')));
  expect([after.next().bulletin.groups[0][0][1], after.next()]).toEqual([3, undefined]);
});

/** Gives a roll call of one site, and the means to send it a summary of so many rows. */
function alone() {
  const rollCall = new RollCall({ ...expected, sites: ['c'] }, () => {});
  const send = (from, until, rows, state = rows) => {
    const summary = { ...bulletin('c', 'summary', from, until), groups: [[[[], rows, [state]]]] };
    rollCall.take(summary, encodeBulletin(summary));
  };
  return { rollCall, send };
}

it('lacks a window ahead of its report, once two senders of one name have disagreed twice', () => {
  const { rollCall, send } = alone();
  for (const until of [6, 12]) for (const rows of [1, 2]) send(until - 6, until, rows);
  send(12, 18, 1);
  expect(rollCall.lacks(QUERY, 12, 18)).toEqual([['c', 12, 18]]);
  send(18, 24, 1);
  expect(rollCall.lacks(QUERY, 18, 24)).toEqual([]);
});

it('takes a repeat that follows another bulletin for a copy, and a summary of a time that was empty for none', () => {
  const { rollCall, send } = alone();
  send(0, 6, 1);
  send(6, 18, 2);
  send(12, 18, 2);
  expect(rollCall.lacks(QUERY, 0, 18)).toEqual([]);
  send(6, 12, 3);
  expect(rollCall.lacks(QUERY, 0, 18)).toEqual([['c', 6, 18]]);
});

it('forgives other bytes in the one window in which a site was restored, and not in the next too', () => {
  const { rollCall, send } = alone();
  for (const until of [6, 12, 18, 24, 30]) send(until - 6, until, 1);
  send(0, 6, 1, 'other');
  send(6, 12, 1);
  expect(rollCall.lacks(QUERY, 0, 30)).toEqual([]);
  for (const until of [18, 24]) send(until - 6, until, 1, 'other');
  expect(rollCall.lacks(QUERY, 0, 30)).toEqual([['c', 12, 30]]);
});
