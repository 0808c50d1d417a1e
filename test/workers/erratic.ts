/** Workers on the test's own thread, which answer as late and as unevenly as a seed says. */

import { CallSites } from '../../adapters/workers/call-sites.ts';
import { CellReader, writeTerm } from '../../adapters/workers/cells.ts';
import { unpackError } from '../../adapters/workers/messages.ts';
import { readSaved, savedText } from '../../engine/runtime/snapshot/saved-text.ts';

function cellsOf(terms) {
  const cells = [];
  for (const term of terms) writeTerm(cells, term);
  return cells;
}

/** `functions` gives a new registry. */
export function erraticWorkers(count, seed, functions) {
  let state = seed;
  const below = (bound) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return (state >>> 12) % bound;
  };
  const threads = Array.from({ length: count }, () => ({ sites: new CallSites(functions()), calls: [] }));
  const backlog = () => threads.reduce((sum, { calls }) => sum + calls.length, 0);
  const room = [0, 3, Infinity][below(3)];
  let [siteCount, planned, saved] = [0, false, []];

  function plan() {
    if (planned || backlog() === 0) return;
    planned = true;
    setImmediate(() => {
      planned = false;
      const { sites, calls } = threads[below(count)];
      for (const { cells, reply } of calls.splice(0, 1 + below(6))) {
        const result = sites.call(cells);
        const failures = result.troubles[0]?.failures.map((one) => ({ ...one, thrown: unpackError(one.thrown) }));
        Object.assign(reply, { done: true, value: new CellReader(result.cells).term(), failures });
      }
      plan();
      workers.onNews();
    });
  }

  const workers = {
    count,
    calls: 0,
    failure: undefined,
    get isFull() {
      return backlog() > room;
    },
    onNews() {},
    knows: () => true,
    start: async () => {},
    hurry() {},
    async gather(shelf) {
      saved = threads.flatMap(({ sites }) => sites.save(shelf));
    },
    host(description) {
      const { constants } = description;
      const site = siteCount++;
      const ownerOf = ([key]) => threads[key.hash % count];
      for (const { sites } of threads) sites.open({ ...description, site, constants: cellsOf(constants) });
      return {
        bytes: 0,
        call(args, time, ahead) {
          const reply = { done: false, value: undefined };
          const cells = [site, time, Number(ahead), ...cellsOf(args.filter((_, i) => constants[i] === undefined))];
          ownerOf(args).calls.push({ cells, reply });
          workers.calls++;
          plan();
          return reply;
        },
        save: () => saved.filter(([id]) => id === site).flatMap(([, text]) => readSaved(text)),
        load: (key, value, shelf) => ownerOf(key).sites.load(site, savedText([key, value]), shelf),
        close() {},
      };
    },
  };
  return workers;
}
