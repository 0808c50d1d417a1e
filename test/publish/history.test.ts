import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sendHistory } from '../../adapters/publish/catching-up.ts';
import { History } from '../../adapters/publish/history.ts';
import { openStore } from '../../adapters/store/store.ts';
import { iri } from '../../engine/terms/term.ts';
import { scratchFolder, serving } from '../http/serving.ts';
import { at, eventsFrom, publishing, range, SUM, socketTo, sumIn, valueIn } from './clients.ts';

const refusal = async (server, path) => {
  const response = await server.send('GET', path, undefined, { accept: 'text/event-stream' });
  return [response.status, (await response.json()).detail];
};

it('history from a time runs into the live stream with no gap and no repeat, while pushes go on', async () => {
  const server = await publishing();
  await server.push(...range(0, 1500));
  const pushing = (async () => {
    for (const i of range(150, 180)) await server.push(...range(10 * i, 10 * i + 10));
  })();
  const socket = await socketTo(server, `/streams/s?since=${at(100)}`);
  await pushing;
  expect((await socket.first(1700)).map(valueIn)).toEqual(range(100, 1800));
});

it('`last` starts with the latest elements and runs into the live stream', async () => {
  const server = await publishing();
  await server.push(...range(0, 50));
  const [few, all] = [await socketTo(server, '/streams/s?last=3'), await socketTo(server, '/streams/s?last=100000')];
  await server.push(50);
  expect((await few.first(4)).map(valueIn)).toEqual(range(47, 51));
  expect((await all.first(51)).map(valueIn)).toEqual(range(0, 51));
  for (const last of ['0', '-1', '1.5', '', 'many', '100001'])
    expect(await refusal(server, `/streams/s?last=${last}`)).toEqual([
      400,
      '"last" is a whole number from 1 to 100000',
    ]);
});

it('a misspelt parameter is refused, and one that gets past a cache is not', async () => {
  const server = await publishing();
  await server.push(0, 1);
  expect(await refusal(server, '/streams/s?snice=1')).toEqual([
    400,
    'there is no parameter "snice"; did you mean "since"?',
  ]);
  expect((await (await socketTo(server, '/streams/s?last=1&_=7&ts=8')).first(1)).map(valueIn)).toEqual([1]);
});

it('`last` gives whole reports, and counts an empty one as a row', async () => {
  const text = 'SELECT ?v FROM STREAM <s> [RANGE 10s] { [] field:v ?v }';
  const pipeline = { streams: { s: { from: 'http' } }, queries: { rows: { text, to: ['store'], reportEmpty: true } } };
  const server = await serving({ pipeline });
  const live = await socketTo(server, '/streams/rows');
  await server.send('POST', '/streams/s', `time,v\n${[1, 2, 21, 22, 23, 30].map((v) => `${at(v)},${v}`).join('\n')}`);
  await live.first(3);
  for (const [last, sizes] of [
    [1, [3]],
    [3, [3]],
    [4, [0, 3]],
    [5, [2, 0, 3]],
  ]) {
    const sent = await (await socketTo(server, `/streams/rows?last=${last}`)).first(sizes.length);
    expect(sent.map((one) => JSON.parse(one).results.bindings.length)).toEqual(sizes);
  }
});

it('history larger than what may wait reaches a subscriber that pauses', async () => {
  const server = await publishing();
  for (const i of range(0, 28)) await server.push({ time: at(i), v: i, filler: String(i).padEnd(1 << 20) });
  const socket = await socketTo(server, '/streams/s?after=start');
  socket.socket.pause();
  for (const i of range(28, 60)) await server.push(i);
  socket.socket.resume();
  expect((await socket.first(60)).map(valueIn)).toEqual(range(0, 60));
});

it('stored reports are the messages that went out live, with unbound values and empty reports', async () => {
  const text = 'SELECT ?v ?w FROM STREAM <s> [RANGE 10s] { ?r field:v ?v OPTIONAL { ?r field:w ?w } FILTER(?v != 15) }';
  const pipeline = { streams: { s: { from: 'http' } }, queries: { rows: { text, to: ['store'], reportEmpty: true } } };
  const server = await serving({ pipeline });
  const live = await socketTo(server, '/streams/rows');
  await server.send(
    'POST',
    '/streams/s',
    `time,v,w\n${at(1)},1.50,a\n${at(2)},2,\n${at(15)},15,\n${at(20)},3,\n${at(30)},4,`,
  );
  const sent = await live.first(3);
  expect(sent.map((one) => JSON.parse(one).results.bindings.length)).toEqual([2, 0, 1]);
  expect(await (await socketTo(server, '/streams/rows?after=start')).first(3)).toEqual(sent);
  expect(await (await socketTo(server, `/streams/rows?after=${at(10)}`)).first(2)).toEqual(sent.slice(1));
});

it('Last-Event-ID resumes reports across a restart, even for a client that had got none', async () => {
  const first = await publishing();
  const events = await eventsFrom(first, '/streams/sum');
  await first.push(1, 11, 21);
  const [{ id }] = await events.first(2);
  await first.close();
  const second = await publishing({ folder: first.folder });
  const resumed = await eventsFrom(second, '/streams/sum?since=1970-01-01', { 'last-event-id': id });
  const all = await eventsFrom(second, '/streams/sum', { 'last-event-id': events.all()[0].id });
  await second.push(31);
  expect((await resumed.first(2)).map(({ data }) => sumIn(data))).toEqual([11, 21]);
  expect((await all.first(3)).map(({ data }) => sumIn(data))).toEqual([1, 11, 21]);
});

it('a report that a crash kept from the store is a resume point, once the log has been replayed', async () => {
  const [folder, crashed] = [scratchFolder(), scratchFolder()];
  await (await publishing({ folder })).close();
  cpSync(folder, crashed, { recursive: true });
  const first = await publishing({ folder });
  const events = await eventsFrom(first, '/streams/sum');
  await first.push(...range(0, 3001));
  const { id } = (await events.first(300))[298];
  // The store from before the pushes, with the log from after them.
  rmSync(join(crashed, 'store', 'logs'), { recursive: true });
  cpSync(join(folder, 'store', 'logs'), join(crashed, 'store', 'logs'), { recursive: true });
  const second = await publishing({ folder: crashed });
  const resumed = await eventsFrom(second, '/streams/sum', { 'last-event-id': id });
  await second.push(3010);
  expect((await resumed.first(2)).map(({ data }) => sumIn(data))).toEqual([29_945, 3000]);
});

it('a report that a query with "since" made just before a crash is a resume point', async () => {
  const [folder, crashed] = [scratchFolder(), scratchFolder()];
  const pipeline = { checkpoint: '1h' };
  const first = await publishing({ folder, pipeline });
  await first.send('PUT', `/queries/past?since=${at(0)}`, `${SUM} # past`);
  await first.close();
  cpSync(folder, crashed, { recursive: true });
  const second = await publishing({ folder, pipeline });
  const events = await eventsFrom(second, '/streams/past');
  await second.push(...range(0, 6001));
  const { id } = (await events.first(600))[598];
  rmSync(join(crashed, 'store', 'logs'), { recursive: true });
  cpSync(join(folder, 'store', 'logs'), join(crashed, 'store', 'logs'), { recursive: true });
  const third = await serving({ folder: crashed, pipeline });
  const resumed = await eventsFrom(third, '/streams/past', { 'last-event-id': id });
  expect((await resumed.first(1)).map(({ data }) => sumIn(data))).toEqual([59_945]);
});

it('reports that the engine makes again are not sent again, wherever a subscriber starts', async () => {
  const first = await publishing();
  await first.push(1, 11);
  await (await socketTo(first, '/streams/sum?after=start')).first(1);
  // Declared anew, and given the same data in the next run, they make the same report under the same IRI.
  for (const path of ['/queries/sum', '/streams/s']) await first.send('DELETE', path);
  await first.close();
  await (await publishing({ folder: first.folder })).close();
  const again = await publishing({ folder: first.folder });
  const sockets = [await socketTo(again, `/streams/sum?after=${at(10)}`), await socketTo(again, '/streams/sum')];
  await again.push(1, 11, 21);
  for (const socket of sockets) expect((await socket.first(1)).map(sumIn)).toEqual([11]);
});

it('a query that is registered anew sends the reports that replace stored ones, also after history', async () => {
  const server = await publishing();
  await server.push(1, 11);
  await (await socketTo(server, '/streams/sum?after=start')).first(1);
  for (const path of ['/queries/sum', '/streams/s']) await server.send('DELETE', path);
  await server.send('PUT', '/streams/s', { from: 'http' });
  await server.send('PUT', '/queries/sum', SUM);
  const socket = await socketTo(server, '/streams/sum?after=start');
  await socket.first(1);
  await server.push(2, 12, 22);
  expect((await socket.first(3)).map(sumIn)).toEqual([1, 2, 12]);
});

it('ids tell apart elements that came with one name', async () => {
  const server = await publishing();
  const socket = await socketTo(server, '/streams/s?ids=true');
  for (const second of [1, 2, 3]) {
    const time = `<urn:x:é> <http://www.w3.org/ns/prov#generatedAtTime> "${at(second)}" .`;
    await server.send('POST', '/streams/s', `${time} <urn:x:é> { <urn:x:a> <urn:x:p> ${second} }`, {
      'content-type': 'application/trig',
    });
  }
  const ids = (await socket.first(4)).map((message) => message.split('\n')[0]);
  expect(ids).toEqual(['start', 'urn:x:é 1000', 'urn:x:é 2000', 'urn:x:é 3000']);
  const resumed = await eventsFrom(server, '/streams/s', { 'last-event-id': Buffer.from(ids[1]).toString('latin1') });
  expect((await resumed.first(2)).map(({ id }) => id)).toEqual(ids.slice(2));
});

it('a resume point that retention has dropped is refused, and so is any on a stream that is not stored', async () => {
  const first = await publishing();
  const socket = await socketTo(first, '/streams/s');
  await first.push(1, 2);
  const id = JSON.parse((await socket.first(2))[0])['@id'];
  await first.close();
  const store = await openStore(join(first.folder, 'store'));
  store.streams.dropBefore('s', 2000);
  await store.close();
  const second = await publishing({ folder: first.folder });
  expect(await refusal(second, `/streams/s?after=${id}`)).toEqual([410, expect.stringContaining('retention')]);
  const unstored = await publishing({ stored: false });
  expect(await refusal(unstored, `/streams/s?after=${id}`)).toEqual([409, expect.stringContaining('is not stored')]);
});

it('a subscriber whose history is dropped before it has read it is cut off, and not left with a gap', async () => {
  const store = await openStore(scratchFolder());
  const triples = [[iri('urn:x:a'), iri('urn:x:p'), iri('urn:x:b')]];
  store.streams.writeElements(
    range(0, 700).map((time) => ({ stream: 's', name: iri(`urn:x:${time}`), time, triples })),
  );
  const endings = [];
  const form = { transport: 'sse', format: 'nquads', ids: true };
  const subscriber = { form, isOpen: true, send() {}, close: (ending) => endings.push(ending) };
  const reading = { subscriber, history: new History(store, 's'), since: -Infinity, sequence: 0 };
  // A piece is 256 elements, so the first drop takes only what has been sent.
  for (const time of [256, 513]) {
    sendHistory(reading, 1);
    store.streams.dropBefore('s', time);
  }
  expect(endings).toEqual([]);
  sendHistory(reading, 1);
  await store.close();
  expect(endings).toEqual(['overtaken']);
});
