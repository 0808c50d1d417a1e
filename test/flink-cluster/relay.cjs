/**
 * A worker with no engine, for the Java job's tests. Each message's `v` is both its event time and its key.
 * The reader lets time pass only while all its partitions are drained. The stage numbers the values of each key group.
 */
const { readSync, writeSync } = require('node:fs');

const KEY_GROUPS = 6;
const counts = new Map();
let partitions;
let highest = -Infinity;

const packed = (size, write) => (value) => {
  const buffer = Buffer.alloc(size);
  buffer[write](value);
  return buffer;
};
const [i32, f64] = [packed(4, 'writeInt32BE'), packed(8, 'writeDoubleBE')];
const bytes = (text) => Buffer.concat([i32(Buffer.byteLength(text)), Buffer.from(text)]);

function reply(type, ...parts) {
  const body = Buffer.concat(parts);
  const frame = Buffer.concat([i32(body.length + 1), Buffer.of(type), body]);
  for (let at = 0; at < frame.length; ) at += writeSync(1, frame, at);
}

/** Calls `use` for each entry, which has a head of a fixed size and then some `bytes`. */
function entries(body, head, count, use) {
  for (let at = 0; at < body.length; ) {
    const first = body.readInt32BE(at);
    at += head;
    const parts = Array.from({ length: count }, () => {
      const length = Math.max(0, body.readInt32BE(at));
      at += 4 + length;
      return body.toString('utf8', at - length, at);
    });
    use(first, parts);
  }
}

const REQUESTS = {
  1() {},
  2(body) {
    if (body.readInt32BE() === -1) highest = Math.max(highest, body.readDoubleBE(4));
    else counts.set(body.readInt32BE(), body.readDoubleBE(4));
  },
  3(body) {
    partitions = JSON.parse(body);
    if (partitions.length === 0) reply(5);
  },
  4: (body) =>
    entries(body, 20, 3, (handle, [, value]) => {
      if (partitions[handle].topicId.length !== 36) throw new Error('there is no topic id');
      const { v } = JSON.parse(value);
      highest = Math.max(highest, v);
      reply(2, i32(0), i32(v % KEY_GROUPS), f64(v), Buffer.from(`${v}`));
    }),
  5(body) {
    reply(8, f64(highest));
    if (partitions.length > 0 && body.length === 16 + 4 * partitions.length) reply(4, f64(body.readDoubleBE(8)));
  },
  6: (body) =>
    entries(body, 4, 1, (keyGroup, [v]) => {
      counts.set(keyGroup, (counts.get(keyGroup) ?? 0) + 1);
      const value = JSON.stringify({ time: '2024-01-01T00:00:00Z', v: Number(v), n: counts.get(keyGroup) });
      reply(3, i32(0), i32(-1), bytes(v), bytes('application/json'), bytes(value));
      reply(7, Buffer.from('{"reported":1}'));
    }),
  7: (body) => reply(4, body),
  8() {
    if (highest > -Infinity) reply(6, i32(-1), f64(highest));
    for (const [keyGroup, count] of counts) reply(6, i32(keyGroup), f64(count));
  },
};

function read(length) {
  const buffer = Buffer.alloc(length);
  for (let at = 0; at < length; ) at += readSync(0, buffer, at, length - at) || process.exit(0);
  return buffer;
}

for (;;) {
  const frame = read(read(4).readInt32BE());
  REQUESTS[frame[0]](frame.subarray(1));
  reply(1);
}
