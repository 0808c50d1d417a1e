/** An engine that serves, on a source that can give its entries again and a clock that the test moves. */
import { Engine } from '../../engine/runtime/engine.ts';
import { entryOf, lineOf } from './running.ts';

const settled = () => new Promise((resolve) => setImmediate(resolve));

/** Like a broker, it outlives an engine. Items are those of `entryOf`. */
export function topic(content = 'records') {
  const log = [];
  let arrived = () => {};
  const source = {
    live: true,
    describe: async () => ({ content, timeField: 't' }),
    async open({ resume }) {
      let at = resume ?? 0;
      return {
        next: () => (at < log.length ? log[at++] : undefined),
        fill: () =>
          new Promise((resolve, reject) => {
            arrived = (error) => (error === undefined ? resolve(true) : reject(error));
            if (at < log.length) resolve(true);
          }),
        close: async () => {},
        position: (needed) => Math.min(at, ...needed.values()),
      };
    },
  };
  return {
    source,
    async send(items, rank = 0) {
      for (const item of items) log.push(entryOf(item, log.length, { id: `p${rank}`, label: `p${rank}`, rank }));
      arrived();
      await settled();
    },
    async break(error) {
      arrived(error);
      await settled();
    },
  };
}

export function serve({ streams = [], queries = {}, limits = {}, restoring = undefined, now = undefined } = {}) {
  const ticks = new Set();
  let time = 0;
  const clock = { now: now ?? (() => time), every: (_, tick) => ticks.add(tick) && (() => ticks.delete(tick)) };
  const served = { failures: [], late: [], warnings: [], reports: {}, advances: [] };
  const engine = new Engine({
    clock,
    serving: {
      limits,
      onFailure: ({ kind, name, thrown }) => served.failures.push(`${kind} ${name}: ${thrown.message}`),
    },
    onReject: ({ text }) => served.late.push(text),
    onWarning: (message) => served.warnings.push(message),
    onAdvances: (advances) => served.advances.push(advances),
  });
  const options = (name, text) => ({ name, text: `PREFIX : <x:> ${text}` });
  const collect = (query) => {
    served.reports[query.name] = [];
    query.watch((report) => served.reports[query.name].push(lineOf(report)));
  };
  for (const stream of streams) engine.addStream(stream);
  for (const [name, text] of Object.entries(queries)) collect(engine.addQuery(options(name, text)));
  if (restoring !== undefined) engine.restore(restoring);
  const aborter = new AbortController();
  const done = engine.run(aborter.signal);
  return Object.assign(served, {
    engine,
    done,
    register: (name, text) =>
      engine.attach({ queries: [options(name, text)], connect: (added) => collect(added.queries[0]) }),
    async snapshot() {
      const snapshot = await engine.between(() => engine.snapshot());
      served.advances = [];
      await settled();
      return JSON.parse(JSON.stringify(snapshot));
    },
    async wait(milliseconds) {
      await settled();
      time += milliseconds;
      for (const tick of ticks) tick();
      await settled();
    },
    stop() {
      aborter.abort();
      return done;
    },
  });
}
