/** Runs a live query as a host of sides does: each side gets only its own entries and the time, and one engine merges. */
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { parseMapping } from '../../engine/mapping/rml.ts';
import { FedEngine } from '../../engine/runtime/fed-engine.ts';
import { decodeSummary, encodeSummary } from '../../engine/runtime/split/summary-bytes.ts';
import { CURRENT } from '../mapping/records.ts';
import { contentOf, entryOf } from './running.ts';

/** An engine that is replaced by one from its snapshot whenever it has been called as often as one of `stops` says. */
export function restarting(query, content, { mapping, origin, reportEmpty, lateness, live, ...options }, stops) {
  const reports = [];
  const start = (restoring) => {
    const engine = new FedEngine({
      streams: [
        {
          name: 's',
          description: { content, timeField: 't' },
          mapping: mapping && parseMapping(CURRENT + mapping, {}),
        },
      ],
      queries: [{ name: 'query', text: `PREFIX : <x:> PREFIX e: <http://e/> ${query}`, origin, reportEmpty }],
      options: { functions: new FunctionRegistry(), ...options },
      restoring,
    });
    engine.queries[0].declared.to({ write: (report) => void reports.push(report) });
    return engine;
  };
  let engine = start();
  let calls = 0;
  const next = () => {
    if (stops.includes(calls++)) engine = start({ snapshot: JSON.parse(JSON.stringify(engine.snapshot())) });
    return engine;
  };
  return {
    reports,
    routing: engine.queries[0].plan.routing,
    elementOf: (entry) => engine.streams.get('s').elementOf(entry),
    push: (entry, arrival) => next().push(engine.streams.get('s'), entry, arrival),
    advance: (watermark) => next().advance(watermark),
  };
}

/** Gives the sides that need an entry. Undefined if the query does not split by a key. */
export function routerOf(query, count, options = {}, content = 'records') {
  const { routing, elementOf } = restarting(query, content, options, []);
  return typeof routing === 'string' ? undefined : (entry) => routing.sidesOf(elementOf(entry), count);
}

/** The merge's reports. A side that is not `isToldAlways` learns the time only from its entries, and at the end. */
export async function onLiveSides(query, items, options, sidesOf, { count, stops, isToldAlways }) {
  const content = contentOf(items);
  let watermark = -Infinity;
  const arrivals = items
    .map((item, i) => {
      const entry = entryOf(item, i + 1);
      const arrival = Math.max(entry.time, watermark);
      watermark = Math.max(watermark, entry.time - (options.lateness ?? 0));
      return { entry, arrival, sides: sidesOf(entry) };
    })
    .sort((a, b) => a.arrival - b.arrival);
  const summaries = [];
  for (let index = 0; index < count; index++) {
    const side = restarting(query, content, { ...options, reportEmpty: false, side: { index, count } }, stops);
    for (const { entry, arrival, sides } of arrivals) {
      if (sides.includes(index)) await side.push(entry, arrival);
      else if (isToldAlways) await side.advance(arrival);
    }
    await side.advance(Infinity);
    summaries.push(...side.reports);
  }
  const merge = restarting(query, content, options, stops);
  for (const { time, summary } of summaries.sort((a, b) => a.time - b.time))
    await merge.push(entryOf({ t: time, summary: decodeSummary(encodeSummary(summary)) }, 0), time);
  await merge.advance(watermark);
  await merge.advance(Infinity);
  return merge.reports;
}
