/** queries/rooms on real brokers. The answers that are expected come from its run on files. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Consumer } from '@platformatic/kafka';
import { connect } from 'amqplib';
import { expect, it, onTestFinished } from 'vitest';
import { writeRooms } from '../../queries/rooms/generate.js';
import { quadrill, start } from '../cli/command.ts';
import { project } from '../pipeline/project.ts';
import { runCql } from './cassandra-client.ts';
import { CASSANDRA, describeService, HOST, KAFKA, RABBITMQ } from './harness/services.ts';
import { clients, eventually } from './kafka-client.ts';

const ROOMS = fileURLToPath(new URL('../../queries/rooms', import.meta.url));
const linesOf = (path: string) => readFileSync(path, 'utf8').trim().split('\n');
const ask = (queryId: number, more = {}) =>
  JSON.stringify({ queryId, problemName: 'heating', teId: 1, stateOverrid: { temperature: 18 }, target: 21, ...more });

/** Each with the start of its response. */
const MALFORMED = [
  ['{"queryId": 41, "problemName": "hea', '{"queryId":41,"response":"error: '],
  [ask(42, { problemName: 'cooling' }), '{"queryId":42,"response":"error: unknown problem \\"cooling\\"'],
  [ask(43, { stateOverrid: { door: 1 } }), '{"queryId":43,"response":"error: unknown variable \\"door\\"'],
  ['{"queryId": "x"}', '{"queryId":"x","response":"error: '],
  ['{"queryId": 123456789012345678901}', '{"queryId":123456789012345678901,"response":"error: '],
  ...['{}', '[]', 'hello', '', Buffer.from([0xff, 0x00, 0xfe])].map((body) => [
    body,
    '{"queryId":null,"response":"error: ',
  ]),
];

const GOOD = [ask(7), ask(7), ask(8, { teId: 2, stateOverrid: { temperature: 18, fan: 3 } })];
/** Room 4 has only the last reading, so this tells when all have been taken. */
const PROBE = ask(0, { teId: 4, stateOverrid: {} });

let answered: Promise<string[]> | undefined;

async function building() {
  const folder = project();
  writeRooms(folder, { rooms: 4, days: 0.5 });
  const path = (name: string) => join(folder, name);
  const readings = linesOf(path('readings.jsonl')).filter((line) => JSON.parse(line).instanceId !== '4');
  const timestamp = JSON.parse(readings.at(-1)).timestamp + 7200;
  readings.push(JSON.stringify({ timestamp, sensorId: 'temperature', instanceId: '4', value: btoa('29.5') }));
  // A gate that opens soon keeps the recording short.
  const problems = readFileSync(join(ROOMS, 'office.ttl'), 'utf8')
    .replace(/gateBatches \d+/, 'gateBatches 1')
    .replace(/gateError [\d.]+/, 'gateError 1000');
  writeFileSync(path('office.ttl'), problems);
  writeFileSync(path('readings.jsonl'), readings.join('\n'));
  writeFileSync(path('requests.jsonl'), GOOD.join('\n'));
  const settings = { ROOMS_PROBLEMS: path('office.ttl'), ROOMS_INSTANCES: path('rooms.ttl'), ROOMS_OUT: folder };
  answered ??= answersOnFiles(folder, settings);
  return { settings, readings, answers: await answered };
}

async function answersOnFiles(folder: string, settings: object): Promise<string[]> {
  const files = { ROOMS_READINGS: join(folder, 'readings.jsonl'), ROOMS_REQUESTS: join(folder, 'requests.jsonl') };
  const { status, stderr } = await quadrill(ROOMS, 'run pipeline.yaml', '', { ...settings, ...files });
  expect(status, stderr).toBe(0);
  const answers = linesOf(join(folder, 'responses.jsonl'));
  expect(answers).toEqual(GOOD.map(() => expect.stringMatching(/^\{"queryId":[78],"response":"[\d.]+"\}$/)));
  return answers;
}

function launch(words: string, settings: object) {
  const running = start(ROOMS, `run ${words}`, settings);
  onTestFinished(() => void running.child.kill('SIGKILL'));
  return running;
}

/** `send` takes a stream's name and bodies, and `responses` grows as they come. */
async function converse({ readings, answers }, send, responses: string[]) {
  const exchange = async (bodies) => {
    const before = responses.length;
    await send('requests', bodies);
    await eventually(() => expect(responses).toHaveLength(before + bodies.length));
    return responses.slice(before);
  };
  expect(await exchange([ask(1)])).toEqual([expect.stringMatching(/^\{"queryId":1,"response":"error: /)]);
  await send('readings', readings);
  await eventually(async () => expect((await exchange([PROBE]))[0]).toContain('29.5'));
  expect(await exchange(GOOD)).toEqual(answers);
  const errors = await exchange(MALFORMED.map(([body]) => body));
  expect(errors.map((text, i) => text.slice(0, MALFORMED[i][1].length))).toEqual(MALFORMED.map(([, start]) => start));
}

describeService(KAFKA, (kafka) => {
  it('queries/rooms answers every request, and after a crash gives the same answers again', async () => {
    const { topic, send, messages } = clients(kafka);
    for (const name of ['readings', 'requests', 'responses', 'commands']) await topic(1, {}, `rooms-${name}`);
    const rooms = await building();
    const settings = { ...rooms.settings, ROOMS_KAFKA: `${HOST}:${kafka.port}` };
    const first = launch('kafka.yaml --checkpoint 1h', settings);
    const responses: string[] = [];
    const consumer = new Consumer({ clientId: 'test', groupId: 'asker', bootstrapBrokers: [settings.ROOMS_KAFKA] });
    onTestFinished(() => consumer.close(true));
    const stream = await consumer.consume({ topics: ['rooms-responses'], mode: 'earliest', maxWaitTime: 50 });
    stream.on('data', ({ value }) => responses.push(String(value)));
    const publish = (name, bodies) =>
      send(
        `rooms-${name}`,
        bodies.map((body) => ({ value: Buffer.from(body) })),
      );
    await converse(rooms, publish, responses);

    first.child.kill('SIGKILL');
    await first.outcome;
    const count = responses.length;
    launch('kafka.yaml --checkpoint 1h', settings);
    await eventually(() => expect(responses).toHaveLength(2 * count));
    const all = await messages('rooms-responses');
    expect(all.slice(count)).toEqual(all.slice(0, count));
  });
});

describeService(RABBITMQ, (rabbit) => {
  /** With no type of exchange, messages go straight to the queues. */
  async function converseThrough(type: string | undefined, more = {}) {
    const broker = `${rabbit.username}:${encodeURIComponent(rabbit.password)}@${HOST}:${rabbit.port}`;
    const connection = await connect(`amqp://${broker}`);
    const channel = await connection.createConfirmChannel();
    const rooms = await building();
    const binding = (name: string) =>
      type === undefined
        ? 'prefetch=500'
        : `exchange=${type}&exchangeType=${type}&routingKey=${name}${type === 'topic' ? '.*' : ''}`;
    for (const name of ['readings', 'requests', 'responses']) await channel.assertQueue(`rooms-${name}`);
    const { child, outcome } = launch('rabbitmq.yaml', {
      ...rooms.settings,
      ROOMS_RABBITMQ: broker,
      ROOMS_READINGS_BINDING: binding('readings'),
      ROOMS_REQUESTS_BINDING: binding('requests'),
      ...more,
    });
    onTestFinished(() => connection.close());
    const responses: string[] = [];
    await channel.consume('rooms-responses', ({ content }) => responses.push(String(content)), { noAck: true });
    const publish = async (name, bodies) => {
      // A queue is bound before it is consumed.
      await eventually(async () => expect((await channel.checkQueue(`rooms-${name}`)).consumerCount).toBe(1));
      const key = type === undefined ? `rooms-${name}` : type === 'topic' ? `${name}.office` : name;
      for (const body of bodies) channel.publish(type ?? '', key, Buffer.from(body));
      await channel.waitForConfirms();
    };
    await converse(rooms, publish, responses);
    child.kill('SIGTERM');
    const { status, stderr } = await outcome;
    expect(status, stderr).toBe(0);
    expect(stderr).not.toContain('does not wait for');
    return rooms.readings.map((line) => JSON.parse(line));
  }

  it.each(['direct', 'topic'])('queries/rooms answers every request that comes by a %s exchange', async (type) => {
    await converseThrough(type);
  });

  describeService(CASSANDRA, (cassandra) => {
    it('queries/rooms answers every request in a queue, and keeps the raw readings', async () => {
      const { username, password, port } = cassandra;
      const table = 'rooms/raw?partition=instanceId,sensorId&replication=1';
      const ROOMS_ARCHIVE = `cassandra://${username}:${password}@${HOST}:${port}/${table}`;
      const readings = await converseThrough(undefined, { ROOMS_ARCHIVE });
      const rows = await runCql(
        cassandra,
        `SELECT value FROM rooms.raw WHERE "instanceId" = '1' AND "sensorId" = 'temperature'`,
      );
      const sent = readings.filter(({ instanceId, sensorId }) => instanceId === '1' && sensorId === 'temperature');
      expect(rows).toEqual(sent.map(({ value }) => ({ value })));
    });
  });
});
