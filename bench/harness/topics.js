/** Readings in a Kafka topic of four partitions, one a message and not compressed. A sensor keeps to one partition. */
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { Admin, Producer } from '@platformatic/kafka';

const PARTITIONS = 4;

/** Sends the lines of a JSON Lines file, or some of them. The topic is made for the first. */
export async function fill(broker, topic, path, { from = 0, to = Infinity } = {}) {
  const options = { clientId: 'bench', bootstrapBrokers: [broker], retries: 50, retryDelay: 200 };
  // Else a batch that is sent again would stand twice in the topic.
  const [admin, producer] = [new Admin(options), new Producer({ ...options, idempotent: true })];
  try {
    if (from === 0) await admin.createTopics({ topics: [topic], partitions: PARTITIONS, replicas: 1 });
    const messages = [];
    let count = 0;
    const flush = () => producer.send({ messages: messages.splice(0), acks: -1 });
    for await (const line of createInterface({ input: createReadStream(path) })) {
      if (++count <= from || count > to) continue;
      const partition = JSON.parse(line).sensor_id % PARTITIONS;
      if (messages.push({ topic, partition, value: Buffer.from(line) }) === 1000) await flush();
    }
    if (messages.length > 0) await flush();
  } finally {
    await Promise.all([admin.close(), producer.close()]);
  }
}
