/** Stands in for Kafka, below the consumer: topics of one partition, in memory. It opens no connection. */
import { setTimeout as sleep } from 'node:timers/promises';
import { createRecordsBatch } from '@platformatic/kafka';
import { batchesIn } from '../../adapters/kafka/batches.ts';
import { Cluster } from '../../adapters/kafka/cluster.ts';

/** `topics` has each one's messages, and may grow. `starts` gets the offset of each one's first fetch. */
export function standIn(topics: Record<string, string[]>) {
  const starts: Record<string, number> = {};
  const fetched = ({ topicId, partitions: [{ fetchOffset }] }) => {
    starts[topicId] ??= Number(fetchOffset);
    const values = topics[topicId].slice(Number(fetchOffset));
    const records = values.map((value) => ({ value: Buffer.from(value), timestamp: 0n }));
    const bytes = records.length > 0 ? createRecordsBatch(records).buffer : undefined;
    bytes?.writeBigInt64BE(fetchOffset);
    return { topicId, index: 0, end: topics[topicId].length, batches: bytes ? batchesIn(bytes, []) : [] };
  };
  const { topics: describe, request } = Cluster.prototype;
  Object.assign(Cluster.prototype, {
    topics: async (names: string[]) => names.map((name) => ({ name, id: name, leaders: [{ host: name, port: 0 }] })),
    async request(_broker, api, ...parameters) {
      if (api === 'ListOffsets') return { topics: [{ partitions: [{ offset: 0n }] }] };
      await sleep(10);
      return parameters.find(Array.isArray).map(fetched);
    },
  });
  return { starts, close: () => Object.assign(Cluster.prototype, { topics: describe, request }) };
}
