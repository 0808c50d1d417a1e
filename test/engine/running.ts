/** Runs the engine on entries held in memory, and gives its reports as text. */
import { parseMapping } from '../../engine/mapping/rml.ts';
import { Engine } from '../../engine/runtime/engine.ts';
import { CURRENT, recordOf, shorten } from '../mapping/records.ts';
import { rows } from '../verify/cases.ts';

/** An item is a record with its time in `t`, or `[time, triples]` with triples as terms or as `:a :p 1 | …`. */
export function entryOf(item, offset, partition = { id: 'test', label: 'test', rank: 0 }) {
  const isRdf = Array.isArray(item);
  const entry = {
    time: isRdf ? item[0] : Number(item.t),
    partition,
    offset,
    record: isRdf || item.summary ? undefined : recordOf(item),
    summary: item.summary,
    triples: isRdf ? (typeof item[1] === 'string' ? rows(item[1]) : item[1]) : undefined,
    name: () => undefined,
    text: () => JSON.stringify(item),
    keep: () => entry,
  };
  return entry;
}

/** A finite source sorts its items, as files are. A live one gives them as they stand. */
export function sourceOf(items, { live = false, onEntry = () => {}, content = contentOf(items) } = {}) {
  const entries = items.map((item, i) => entryOf(item, i + 1));
  if (!live) entries.sort((a, b) => a.time - b.time);
  let next = 0;
  return {
    live,
    describe: async () => ({ content, timeField: 't' }),
    open: async () => ({
      next() {
        onEntry();
        return entries[next++];
      },
      fill: async () => false,
      close: async () => {},
    }),
  };
}

/** An item with a `summary` says what it was made of. */
export function contentOf([first]) {
  return first === undefined || Array.isArray(first) ? 'rdf' : first.summary ? first.content : 'records';
}

/** `0-10: :a 1 | :b 2`, with a dash for unbound. */
export function lineOf({ start, end, rows, triples }) {
  const cells = [...rows, ...triples].map((row) =>
    row.map((term) =>
      term === undefined ? '-' : term.isNumeric ? term.value : shorten(term).replace(/^<x(:.*)>$/, '$1'),
    ),
  );
  return `${start}-${end}: ${cells.map((row) => row.join(' ')).join(' | ')}`.trim();
}

export function prepare(query, streams, options = {}) {
  const { mapping, live, lateness, onEntry, origin, reportEmpty, reasoning, findsInconsistencies, ...engineOptions } =
    options;
  const dropped = [];
  const engine = new Engine({ onReject: (reject) => dropped.push(reject), ...engineOptions });
  for (const [name, items] of Object.entries(Array.isArray(streams) ? { s: streams } : streams)) {
    const source = Array.isArray(items) ? sourceOf(items, { live, onEntry }) : items;
    engine.addStream({ name, source, lateness, mapping: mapping && parseMapping(CURRENT + mapping, {}) });
  }
  const reports = [];
  const queries = Object.entries(typeof query === 'string' ? { query } : query);
  const handles = queries.map(([name, text]) =>
    engine.addQuery({
      name,
      text: `PREFIX : <x:> PREFIX e: <http://e/> ${text}`,
      origin,
      reportEmpty,
      reasoning,
      findsInconsistencies,
    }),
  );
  handles.at(-1).to({ write: (report) => void reports.push(report) });
  return { engine, reports, dropped };
}

/** The last query's reports. */
export async function answers(query, streams, options = {}) {
  const { engine, reports } = prepare(query, streams, options);
  await engine.run();
  return reports.map(lineOf);
}
