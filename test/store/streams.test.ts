import { expect, it } from 'vitest';
import { elementSink, reportSink } from '../../adapters/store/sinks.ts';
import type { Store } from '../../adapters/store/store.ts';
import type { Report, StreamElement } from '../../engine/runtime/sink.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { blank, dateTime, iri, string } from '../../engine/terms/term.ts';
import { FIELD, PROV } from '../../engine/terms/vocabulary.ts';
import { entryCounts, ex, matches, shown, temporaryFolder, temporaryStore } from './fixtures.ts';

const GENERATED = iri(`${PROV}generatedAtTime`);

function element(name: string | number, time: number, value = 'v', stream = 'in'): StreamElement {
  return { stream, name: ex(name), time, arrival: time, triples: [[blank(`b${name}`), ex('p'), string(value)]] };
}

function report(end: number, values: string[], query = 'hourly'): Report {
  const rows = values.map((value) => [string(value)]);
  const window = { start: end - 10, end, time: end - 1 };
  return { form: 'select', variables: ['v'], rows, triples: [], query, iri: `urn:report:${end}`, ...window };
}

function graphReport(end: number, value: string): Report {
  return { ...report(end, []), form: 'graph', variables: [], triples: [[ex('s'), ex('p'), string(value)]] };
}

async function contentAfter(...reports: Report[]): Promise<string[]> {
  const store = await temporaryStore();
  store.streams.writeReports(reports);
  return shown(matches(store));
}

const values = (store: Store, stream: string) =>
  [...store.streams.byTime(stream)].map(({ triples }) => triples[0][2].value);

it('stores an element as a named graph with its time in the default graph, on flush', async () => {
  const store = await temporaryStore();
  const sink = elementSink(store);
  await sink.write(element('e', 5));
  await sink.flush?.();
  const expected: Quad[] = [
    [blank('be'), ex('p'), string('v'), ex('e')],
    [ex('e'), GENERATED, dateTime(5), undefined],
  ];
  expect(shown(matches(store))).toEqual(shown(expected));
});

it('commits by size before it is closed, and whole reports only', async () => {
  const store = await temporaryStore();
  const sink = reportSink(store);
  const rows = () => matches(store, { predicate: iri(`${FIELD}v`) }).length;
  for (let end = 0; end < 4; end++) await sink.write(report(end, Array(9000).fill('x')));
  expect([9000, 18_000, 27_000, 36_000]).toContain(rows());
  await sink.close?.(false);
  expect(rows()).toBe(36_000);
});

it('merges elements with one name, and lists them once', async () => {
  const store = await temporaryStore();
  store.streams.writeElements([element('e', 5, 'a'), element('e', 5, 'b')]);
  store.streams.writeElements([element('e', 5, 'c')]);
  const objects = [...store.streams.byArrival('in')].map(({ triples }) => triples.map(([, , o]) => o.value).sort());
  expect(objects).toEqual([['a', 'b', 'c']]);
});

it('changes nothing when the same reports and elements come again', async () => {
  const store = await temporaryStore();
  const write = () => {
    store.streams.writeReports([report(10, ['a', 'b']), report(20, []), graphReport(30, 'c')]);
    store.streams.writeElements([element('e', 5)]);
    return [store.version('all'), [...store.streams.byArrival('hourly')].map(({ sequence }) => sequence)];
  };
  expect(write()).toEqual(write());
});

it.each([
  ['fewer rows', report(10, ['a', 'b', 'c']), report(10, ['x'])],
  ['more rows', report(10, ['a']), report(10, ['a', 'y'])],
  ['no rows', report(10, ['a']), report(10, [])],
  ['another graph', graphReport(10, 'a'), graphReport(10, 'b')],
  ['another time and name', report(10, ['a']), { ...report(10, ['b'], 'renamed'), time: 3, start: 2 }],
])('replaces a report whole with one that has %s', async (_, old, fresh) => {
  const expected = await contentAfter(fresh);
  expect(await contentAfter(old, fresh)).toEqual(expected);
  const store = await temporaryStore();
  store.streams.writeReports([old]);
  store.streams.writeReports([fresh]);
  expect(shown(matches(store))).toEqual(expected);
  expect(store.streams.names()).toEqual([fresh.query]);
  expect(values(store, fresh.query)).toEqual(
    [...fresh.rows.flat(), ...fresh.triples.map((t) => t[2])].map((t) => t?.value),
  );
});

it('keeps what a user has said of a report that is replaced', async () => {
  const store = await temporaryStore();
  const note: Quad = [iri('urn:report:10'), ex('note'), string('seen'), undefined];
  store.streams.writeReports([report(10, ['a'])]);
  store.change([], [note]);
  store.streams.writeReports([report(10, ['b'])]);
  expect(shown(matches(store, { predicate: ex('note') }))).toEqual(shown([note]));
});

it('reads a stream by time or by arrival from a given point', async () => {
  const store = await temporaryStore();
  store.streams.writeElements([element('a', 20), element('x', 20, 'v', 'other'), element('b', 20), element('c', 30)]);
  store.streams.writeElements([element('late', -10)]);
  const names = (elements: Iterable<{ name: { value: string } }>) =>
    [...elements].map(({ name }) => name.value.slice(19));
  const [first] = store.streams.byArrival('in');
  expect(names(store.streams.byTime('in'))).toEqual(['late', 'a', 'b', 'c']);
  expect(names(store.streams.byTime('in', 20))).toEqual(['a', 'b', 'c']);
  expect(names(store.streams.byTime('in', first.time, first.sequence))).toEqual(['b', 'c']);
  expect(names(store.streams.byArrival('in', first.sequence))).toEqual(['b', 'c', 'late']);
  expect(names(store.streams.byTime('unknown'))).toEqual([]);
});

it('drops what is older than a time as if it had never been written', async () => {
  const store = await temporaryStore();
  store.streams.writeReports([
    report(10, Array(9000).fill('a')),
    graphReport(20, 'b'),
    report(25, []),
    report(31, ['a']),
  ]);
  expect(store.streams.dropBefore('hourly', 30)).toBe(9001);
  expect(shown(matches(store))).toEqual(await contentAfter(report(31, ['a'])));
});

it('keeps a graph that came again later, without its old time', async () => {
  const store = await temporaryStore();
  store.streams.writeElements([element('e', 5), element('e', 50)]);
  store.streams.dropBefore('in', 10);
  expect(matches(store, { predicate: GENERATED }).map(([, , o]) => o.number)).toEqual([50]);
  expect(values(store, 'in')).toEqual(['v']);
});

it('frees the terms of dropped elements', async () => {
  const folder = temporaryFolder();
  const store = await temporaryStore(folder);
  for (let round = 0; round < 10; round++) {
    store.streams.writeElements(
      Array.from({ length: 300 }, (_, i) => element(round * 300 + i, round, `v${round}.${i}`)),
    );
    store.streams.dropBefore('in', round);
  }
  await store.close();
  // The last round's names, nodes and strings; two predicates; the stream's name.
  expect((await entryCounts(folder)).ids).toBe(3 * 300 + 2 + 1);
});

it('commits a checkpoint and results together, or neither', async () => {
  const store = await temporaryStore();
  const commit = (end: number, fail: boolean) =>
    store.transaction(() => {
      store.streams.writeReports([report(end, [`v${end}`])]);
      store.saveState('checkpoint', Uint8Array.of(end));
      if (fail) throw new Error('stop');
    });
  commit(10, false);
  expect(() => commit(20, true)).toThrow('stop');
  expect([values(store, 'hourly'), [...(store.state('checkpoint') ?? [])]]).toEqual([['v10'], [10]]);
  store.saveState('checkpoint', undefined);
  expect(store.state('checkpoint')).toBeUndefined();
});

it('replaces an element that the engine named, in one batch or a later one, and leaves an unchanged one alone', async () => {
  const made = (time: number, value: string): StreamElement => {
    const { triples, ...rest } = element('e', time, value);
    return { ...rest, name: iri('urn:quadrill:element:ab:2'), triples: [...triples, ...triples] };
  };
  const [store, fresh] = [await temporaryStore(), await temporaryStore()];
  store.streams.writeElements([made(5, 'old')]);
  store.streams.writeElements([made(6, 'old'), made(7, 'wrong'), made(7, 'new')]);
  fresh.streams.writeElements([made(7, 'new')]);
  expect(shown(matches(store))).toEqual(shown(matches(fresh)));
  expect(values(store, 'in')).toEqual(['new']);
  const version = store.version('all');
  store.streams.writeElements([made(7, 'new')]);
  expect(store.version('all')).toBe(version);
});

it('finds the end of each of several interleaved streams, across blocks', async () => {
  const store = await temporaryStore();
  const { streams } = store;
  expect([streams.lastSequence('s0'), streams.latest('s0', 3)]).toEqual([0, []]);
  streams.writeElements(Array.from({ length: 900 }, (_, i) => element(i, -i, `${i}`, `s${i % 3}`)));
  for (const [i, stream] of ['s0', 's1', 's2'].entries()) {
    const all = [...streams.byArrival(stream)];
    expect(streams.lastSequence(stream)).toBe(898 + i);
    for (const count of [1, 200, 301]) expect(streams.latest(stream, count)).toEqual(all.slice(-count));
    expect(streams.latest(stream, 2, all[150].sequence)).toEqual(all.slice(148, 150));
  }
  expect([streams.lastSequence('none'), streams.latest('s0', 0)]).toEqual([0, []]);
});

it('goes on after an element or a whole report that is given by its IRI', async () => {
  const { streams } = await temporaryStore();
  streams.writeReports([report(10, ['a', 'b']), report(20, ['c'])]);
  const after = (name: string) =>
    [...streams.byArrival('hourly', streams.sequenceOf('hourly', name))].map(({ triples }) => triples[0][2].value);
  expect(after('urn:report:10/0')).toEqual(['b', 'c']);
  expect(after('urn:report:10')).toEqual(['c']);
  expect(streams.sequenceOf('other', 'urn:report:10')).toBeUndefined();
  expect(streams.sequenceOf('hourly', 'urn:report:30')).toBeUndefined();
});

it('tells of a stream that has grown once the commit is done, and not of a rollback or a repeat', async () => {
  const store = await temporaryStore();
  const told: string[] = [];
  const stop = store.streams.onAdded((stream) => told.push(`${stream} ${store.streams.lastSequence(stream)}`));
  store.transaction(() => {
    store.streams.writeElements([element(1, 1), element(2, 2)]);
    expect(told).toEqual([]);
  });
  store.streams.writeElements([element(1, 1)]);
  const failing = () => {
    store.streams.writeElements([element(3, 3)]);
    throw new Error('undone');
  };
  expect(() => store.transaction(failing)).toThrow('undone');
  store.saveState('key', undefined);
  stop();
  store.streams.writeElements([element(4, 4)]);
  expect(told).toEqual(['in 2']);
});
