import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { Outbox, Refusal } from '../../adapters/message/outbox.ts';

/** An outbox whose server fails with `server.fault` for as long as that is set. */
function setUp(limits = {}, carrier = {}) {
  const server = { fault: undefined, taken: [], attempts: 0, connects: 0, closes: 0 };
  const warnings = [];
  const stop = new AbortController();
  const outbox = new Outbox(
    {
      label: 'x://server',
      secrets: ['hunter2'],
      async connect() {
        server.connects++;
      },
      async send(batch) {
        server.attempts++;
        if (server.fault) throw server.fault;
        server.taken.push([...batch]);
      },
      close: () => void server.closes++,
      ...carrier,
    },
    { warn: (message) => warnings.push(message), signal: stop.signal },
    { batch: 3, pause: 1, linger: 60_000, ...limits },
  );
  return { outbox, server, warnings, stop };
}

describe('an outbox', () => {
  it('sends in order, in batches no heavier than the limit, and a heavier item alone', async () => {
    const { outbox, server } = setUp({ batch: 5, weigh: (item) => item });
    outbox.add([9, 2, 3, 1, 5, 1]);
    await outbox.flush();
    expect(server.taken).toEqual([[9], [2, 3], [1], [5], [1]]);
  });

  it('sends a trickle without being flushed', async () => {
    const { outbox, server } = setUp({ linger: 1 });
    outbox.add([1]);
    await vi.waitFor(() => expect(server.taken).toEqual([[1]]), { timeout: 30_000 });
  });

  it('holds back the sources and a flush while the server is down, and then loses nothing', async () => {
    const { outbox, server, warnings } = setUp();
    server.fault = new Error('no way in for hunter2');
    let added = 0;
    const source = (async () => {
      while (added < 100) await outbox.add([added++]);
    })();
    await vi.waitFor(() => expect(server.attempts).toBeGreaterThan(3), { timeout: 30_000 });
    const flushed = outbox.flush().then(() => server.taken.flat().length);
    expect(added).toBe(7);
    server.fault = undefined;
    expect(await flushed).toBeGreaterThanOrEqual(7);
    await source;
    await outbox.close();
    expect(server.taken.flat()).toEqual([...Array(100).keys()]);
    expect(server.connects).toBeGreaterThan(3);
    expect(warnings).toEqual([
      'x://server: no way in for ***; results wait, and will be sent again',
      'x://server takes results again',
    ]);
  });

  it('fails for good on a refusal, and still closes its connection', async () => {
    const { outbox, server } = setUp();
    server.fault = new Refusal('hunter2 is wrong');
    outbox.add([1]);
    await expect(outbox.flush()).rejects.toThrow('x://server: *** is wrong');
    expect(() => outbox.add([2])).toThrow('is wrong');
    await expect(outbox.close()).rejects.toThrow('is wrong');
    expect(server).toMatchObject({ attempts: 1, closes: 1 });
  });

  it('opens while the server is down, but not if it refuses', async () => {
    const down = setUp({}, { connect: () => Promise.reject(new AggregateError([new Error('down')])) });
    await down.outbox.open();
    expect(down.warnings).toEqual(['x://server: down; results wait, and will be sent again']);
    const refusing = setUp({}, { connect: () => Promise.reject(new Refusal('who are you?')) });
    await expect(refusing.outbox.open()).rejects.toThrow('x://server: who are you?');
  });

  it('delivers what is left after a stop', async () => {
    const { outbox, server, stop } = setUp();
    stop.abort();
    outbox.add([1, 2, 3, 4]);
    await outbox.close();
    expect(server.taken).toEqual([[1, 2, 3], [4]]);
  });

  it.each([
    ['is down', () => Promise.reject(new Error('down')), 'down'],
    ['never answers', () => new Promise(() => {}), 'no answer'],
  ])('gives up on a stop, with an error, if the server %s', async (_, send, cause) => {
    const { outbox, stop } = setUp({ pause: 3_600_000, grace: 1 }, { send });
    outbox.add([1]);
    const flushed = outbox.flush();
    await sleep(1);
    stop.abort();
    await expect(flushed).rejects.toThrow(`x://server: stopped before all results were delivered: ${cause}`);
  });

  it('keeps one connection for all its sinks, until the last is closed', async () => {
    const { outbox, server } = setUp();
    const sinks = [outbox.sink((n) => [n]), outbox.sink((n) => [-n])];
    for (const sink of sinks) await sink.open();
    for (const sink of sinks) sink.write(1);
    await sinks[0].close(false);
    expect(server).toMatchObject({ taken: [[1, -1]], connects: 1, closes: 0 });
    await sinks[1].close(false);
    expect(server.closes).toBe(1);
  });
});
