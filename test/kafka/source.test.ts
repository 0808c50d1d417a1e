import { createRecordsBatch } from '@platformatic/kafka';
import { expect, it } from 'vitest';
import { Address } from '../../adapters/kafka/address.ts';
import { batchesIn } from '../../adapters/kafka/batches.ts';
import { Lane } from '../../adapters/kafka/lane.ts';
import { Merge } from '../../adapters/kafka/merge.ts';
import { MessageDecoder } from '../../adapters/message/decoder.ts';
import { serving } from '../http/serving.ts';

const rejects = [];
const context = { fields: [], warn() {}, reject: (reject) => rejects.push(reject) };
const reader = new MessageDecoder({ format: 'json', time: 'arrival' }).open(context);

function batch(first, times) {
  const { buffer } = createRecordsBatch(
    times.map((time) => ({ value: Buffer.from('{"v":1}'), timestamp: BigInt(time) })),
  );
  buffer.writeBigInt64BE(BigInt(first));
  return buffer;
}

function lane(index, batches, { start = 0, end = 0 } = {}) {
  const made = new Lane(
    { topic: { name: 't', id: 'i' }, index },
    { id: `kafka:i/${index}`, label: `t/${index}`, rank: index },
    start,
    context,
  );
  made.add({ batches: batchesIn(Buffer.concat(batches), []), end }, 0);
  return made;
}

function drain(merge) {
  const times = [];
  for (let chosen = merge.choose(); chosen !== undefined; chosen = merge.choose()) {
    const entry = chosen.next(reader, () => {});
    if (entry === undefined) continue;
    merge.gave(chosen, entry);
    times.push(entry.time);
  }
  return times;
}

function merged(...lanes) {
  const merge = new Merge({ idle: 100, lateness: 0 });
  merge.assign(lanes);
  merge.review(0);
  return merge;
}

it('reads several brokers and topics from a URL', () => {
  expect(new Address('kafka://me:a,b%40@one,[::1]:2,three:3/y,x?sasl=scram-sha-512')).toMatchObject({
    brokers: [
      { host: 'one', port: 9092 },
      { host: '::1', port: 2 },
      { host: 'three', port: 3 },
    ],
    topics: ['x', 'y'],
    sasl: { mechanism: 'SCRAM-SHA-512', username: 'me', password: 'a,b@' },
  });
});

it.each(['me:hush@h', 'me:hush@h/a/b', 'me:hush@h:1,/t', 'me:1,hush/x@h/t', 'me:hush@h/t?sasl=md5', 'h/t?sasl=plain'])(
  'refuses kafka://%s without showing the password',
  (rest) => expect(() => new Address(`kafka://${rest}`)).toThrow(/^(?!.*hush).*kafka:/),
);

it('starts inside a batch, rejects a damaged one, and leaves out one that is cut short', () => {
  const damaged = batch(3, [4]);
  damaged[damaged.length - 2] ^= 1;
  const one = lane(0, [batch(0, [1, 2, 3]), damaged, batch(4, [5]), batch(5, [6]).subarray(0, 40)], { start: 1 });
  expect(drain(merged(one))).toEqual([2, 3, 5]);
  expect([one.position, one.fetchAt]).toEqual([5, 5]);
  expect(rejects).toMatchObject([{ place: { line: 3 }, reason: expect.stringContaining('checksum') }]);
});

it('takes no more from a partition that is ahead of one that lags', () => {
  const merge = merged(lane(0, [batch(0, [1, 2])], { end: 9 }), lane(1, [batch(0, [10, 11, 12])]));
  expect(drain(merge)).toEqual([1, 10, 2]);
});

it('passes a quiet partition by a bounded number of entries, until it is idle', () => {
  const many = Array.from({ length: 70_000 }, (_, i) => 1000 + (i >> 4));
  const merge = merged(lane(0, [batch(0, [1])]), lane(1, [batch(0, many)]));
  const before = drain(merge).length;
  expect(before).toBeLessThan(66_000);
  merge.review(10);
  expect(merge.partitions).toHaveLength(2);
  merge.review(111);
  expect(merge.partitions.map(({ label }) => label)).toEqual(['t/1']);
  expect(before + drain(merge).length).toBe(70_001);
});

it.each(['ca=own.pem', 'c%61=own.pem', 'cert=own.pem&certKey=own.pem'])(
  'a request may not name a file by %s',
  async (option) => {
    const { send } = await serving({ allow: ['kafka://127.0.0.1:1'] });
    const answer = await send('PUT', '/streams/s', { from: `kafka://me:hush@127.0.0.1:1/t?${option}` });
    expect([answer.status, await answer.text()]).toEqual([403, expect.stringMatching(/^(?!.*hush).*own\.pem/)]);
  },
);
