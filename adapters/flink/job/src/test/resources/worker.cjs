/**
 * A scripted worker. It describes each request in a message to output 0, and obeys the text of parcels and records.
 * A key group's state is all the text that it has been given.
 */
const { spawn } = require('node:child_process');
const { readSync, writeSync } = require('node:fs');

const states = new Map();
const changed = new Set();
let lag = 0;

function i32(value) {
  const buffer = Buffer.alloc(4);
  buffer.writeInt32BE(value);
  return buffer;
}

function f64(value) {
  const buffer = Buffer.alloc(8);
  buffer.writeDoubleBE(value);
  return buffer;
}

const bytes = (text) => Buffer.concat([i32(Buffer.byteLength(text)), Buffer.from(text)]);
const sleep = (millis) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, millis);

function reply(type, ...parts) {
  const body = Buffer.concat(parts);
  const frame = Buffer.concat([i32(body.length + 1), Buffer.of(type), body]);
  for (let at = 0; at < frame.length; ) at += writeSync(1, frame, at);
}

const say = (text) => reply(3, i32(0), bytes(String(process.pid)), i32(-1), bytes(''), bytes(text));

const COMMANDS = {
  parcel: (place, keyGroup) => reply(2, i32(Number(place)), i32(Number(keyGroup)), f64(7.5), Buffer.from('é')),
  idle: () => reply(5),
  count: () => reply(7, Buffer.from('{"late":3}')),
  highest: (time) => reply(8, f64(Number(time))),
  frame: (type, hex) => reply(Number(type), Buffer.from(hex, 'hex')),
  print: () => writeSync(1, 'hello\n'),
  sleep: (millis) => sleep(Number(millis)),
  hang: () => sleep(60_000),
  spawn: () => spawn('sleep', ['60'], { stdio: 'ignore' }),
  lag(millis) {
    lag = Number(millis);
  },
  flood(count) {
    for (let i = 0; i < Number(count); i++) say('y'.repeat(i === 0 ? 9 << 20 : 1 << 18));
  },
  die() {
    for (let i = 0; i < 100; i++) writeSync(2, `line ${i}\n`);
    writeSync(2, 'out of café');
    process.exit(3);
  },
};

function obey(keyGroup, text) {
  states.set(keyGroup, (states.get(keyGroup) ?? '') + text);
  changed.add(keyGroup);
  const [command, ...words] = text.split(' ');
  COMMANDS[command]?.(...words);
}

const REQUESTS = {
  1(body) {
    const { version, id, subtask, parallelism } = JSON.parse(body);
    say(`start ${version} ${id} ${subtask}/${parallelism}`);
  },
  2: (body) => say(`restore ${body.readInt32BE()}: ${body.subarray(4)}`),
  3: (body) => say(`partitions ${body}`),
  4(body) {
    obey(-1, String(body));
    say(`records ${body}`);
  },
  5(body) {
    const handles = [];
    for (let at = 16; at < body.length; at += 4) handles.push(body.readInt32BE(at));
    say(`tick ${body.readDoubleBE(0)} ${body.readDoubleBE(8)} ${handles}`);
  },
  6(body) {
    for (let at = 0; at < body.length; at += 8 + body.readInt32BE(at + 4)) {
      const text = body.toString('utf8', at + 8, at + 8 + body.readInt32BE(at + 4));
      obey(body.readInt32BE(at), text);
      say(`${body.readInt32BE(at)}: ${text}`);
    }
  },
  7(body) {
    say(`watermark ${body.readDoubleBE()}`);
    reply(4, f64(body.readDoubleBE() - lag));
  },
  8() {
    for (const keyGroup of changed) reply(6, i32(keyGroup), Buffer.from(states.get(keyGroup)));
    changed.clear();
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
