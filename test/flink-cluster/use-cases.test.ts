/** The pipelines of queries/, as they are, give on Flink what `quadrill run` gives on the same topics. */
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { readings as airReadings, HEADER } from '../../queries/air/generate.js';
import { readings as machineReadings, writeMachines } from '../../queries/machines/generate.js';
import { messageOf } from '../../queries/machines/messages.js';
import { readings as plantReadings } from '../../queries/plant/generate.js';
import { periods } from '../../queries/wearables/messages.js';
import { scratchFolder } from '../http/serving.ts';
import { HOST } from '../services/harness/services.ts';
import { clients, T0 } from '../services/kafka-client.ts';
import { describeFlink } from './cluster.ts';
import { Deployment, expectSameOutputs, kindsOf } from './deployment.ts';

const PARTITIONS = 3;
const AIR_TARGETS = [
  ...['hour', 'week', 'total'].map((size) => `air-sensors-${size}`),
  ...['ranking', 'grid'].flatMap((query) => ['hour', 'day', 'week'].map((size) => `air-${query}-${size}`)),
];

describeFlink({}, (flink, kafka) => {
  const client = clients(kafka);

  /** `messages` are in the order of sending, and one that cannot be read is put in their middle. */
  async function fill(topic, messages) {
    await client.topic(PARTITIONS, { 'max.message.bytes': String(2 ** 24) }, topic);
    await client.send(topic, messages.toSpliced(messages.length / 2, 0, { value: '{"broken', partition: 1 }));
    return client.url(topic, 'until=end');
  }

  /** Runs it both ways to the end of its input, and compares the stores and files. */
  async function agrees(file, environment) {
    const path = fileURLToPath(new URL(`../../queries/${file}`, import.meta.url));
    const deployment = new Deployment({ flink, kafka }, file.split('/')[0], path, environment);
    const [job, reference] = await Promise.all([
      deployment.submit('--parallelism 2 --checkpoint 1s'),
      deployment.run(),
    ]);
    await flink.untilState(job, 'FINISHED');
    expect(await flink.failures(job)).toEqual([]);
    expectSameOutputs(await deployment.serve(), reference);
    expect(kindsOf(reference)).toEqual(['late', 'rejected']);
    return { deployment, reference };
  }

  it('air: nine queries, to their topics and the store', async () => {
    const names = HEADER.split(';');
    const messages = Array.from(airReadings({ rows: 3000, sensors: 15, periodMs: 4_500_000 }), (row) => {
      const record = Object.fromEntries(row.split(';').map((cell, i) => [names[i], cell]));
      return { key: record.sensor_id, value: JSON.stringify(record), partition: (record.location / 2) % PARTITIONS };
    });
    const late = { ...messages[0], value: messages[0].value.replace(/T\d\d:/, 'T02:') };
    await fill('air-readings', [...messages, late]);
    for (const topic of AIR_TARGETS) await client.topic(2, {}, topic);
    const { deployment, reference } = await agrees('air/kafka.yaml', (out) => ({
      AIR_KAFKA: `${HOST}:${kafka.port}`,
      AIR_READ: 'until=end',
      AIR_OUT: out,
    }));
    expect(reference.store.length).toBeGreaterThan(10_000);
    for (const topic of AIR_TARGETS) await deployment.expectSameMessages(topic);
  });

  it('wearables: HTM, on messages that come out of order and twice', async () => {
    const sent = [...periods({ people: 1, seconds: 8, start: T0 })].flat();
    const messages = sent.map(({ topic, payload }) => ({
      key: topic,
      value: payload,
      partition: (topic.length + topic.charCodeAt(2)) % PARTITIONS,
    }));
    const repeated = messages.flatMap((message, i) => (i % 7 === 0 && i > 50 ? [message, messages[i - 50]] : message));
    const late = { ...messages[0], value: messages[0].value.replace('00:00:00.000', '00:00:00.001') };
    const from = await fill('wearables', [...repeated, late]);
    const { reference } = await agrees('wearables/pipeline.yaml', (out) => ({
      WEARABLES_FROM: from,
      WEARABLES_OUT: out,
    }));
    expect(reference.store.filter((quad) => quad.includes('x_score')).length).toBeGreaterThan(10);
  });

  it('machines: RDF, with static data', async () => {
    const [folder, options] = [scratchFolder(), { messages: 60 }];
    writeMachines(folder, options);
    const readings = [...machineReadings(options)];
    const messages = [...readings, readings[0]].map((reading, number) => ({
      value: messageOf(reading, number),
      partition: reading.machine,
    }));
    const from = await fill('machines', messages);
    const { reference } = await agrees('machines/pipeline.yaml', (out) => ({
      MACHINES_OBSERVATIONS: from,
      MACHINES_METADATA: join(folder, 'metadata.nt'),
      MACHINES_OUT: out,
    }));
    expect(reference['anomalies.nq'].length).toBeGreaterThan(10);
  });

  it('plant: reasoning with an ontology and rules', async () => {
    const messages = Array.from(plantReadings(), (reading, i) => ({
      value: JSON.stringify({ ...reading, time: new Date(reading.time) }),
      partition: (i % 10) % PARTITIONS,
    }));
    const from = await fill('plant', [...messages, messages[0]]);
    const { reference } = await agrees('plant/pipeline.yaml', (out) => ({ PLANT_READINGS: from, PLANT_OUT: out }));
    for (const file of ['impact.csv', 'causes.csv']) expect(reference[file].length).toBeGreaterThan(3);
  });
});
