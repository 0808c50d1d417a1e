/**
 * A topic's messages, sorted by the fate of their transactions. It reads the broker's batches and markers as they lie, and
 * so shares no code with the reader under test.
 *
 * One process writes outside transactions and Flink inside them, so both can write to the same topic and be told apart.
 */
import { Consumer } from '@platformatic/kafka';
import { HOST } from '../services/harness/services.ts';

const READ_UNCOMMITTED = 0;
/** Bits of a batch's attributes. */
const [TRANSACTIONAL, CONTROL] = [0x10, 0x20];
/** The second half of a control record's key. */
const COMMIT = 1;

/** Each list is in the order of partitions, and then of offsets. */
export async function ledgerOf(kafka, topic: string) {
  const ledger = { plain: [], committed: [], aborted: [], open: [] };
  const consumer = new Consumer({
    clientId: 'ledger',
    groupId: 'ledger',
    bootstrapBrokers: [`${HOST}:${kafka.port}`],
    isolationLevel: READ_UNCOMMITTED,
  });
  try {
    const { topics } = await consumer.metadata({ topics: [topic] });
    const ends = (await consumer.listOffsets({ topics: [topic] })).get(topic);
    for (const [partition, end] of ends.entries()) {
      const batches = await batchesOf(consumer, topics.get(topic), partition, end);
      // Backwards, a producer's last marker so far is the one that ends a batch's transaction.
      const fates = new Map();
      const sorted = batches.reverse().flatMap(({ attributes, producerId, records }) => {
        if (attributes & CONTROL) {
          fates.set(producerId, records[0].key.readInt16BE(2) === COMMIT ? 'committed' : 'aborted');
          return [];
        }
        return { records, fate: attributes & TRANSACTIONAL ? (fates.get(producerId) ?? 'open') : 'plain' };
      });
      for (const { records, fate } of sorted.reverse())
        for (const record of records) ledger[fate].push(messageOf(record, partition));
    }
  } finally {
    await consumer.close();
  }
  return ledger;
}

async function batchesOf(consumer, { id, partitions }, partition, end) {
  const batches = [];
  for (let fetchOffset = 0n; fetchOffset < end; ) {
    const wanted = { partition, fetchOffset, currentLeaderEpoch: -1, lastFetchedEpoch: -1, partitionMaxBytes: 2 ** 24 };
    const topics = [{ topicId: id, partitions: [wanted] }];
    const { responses } = await consumer.fetch({ node: partitions[partition].leader, topics, maxWaitTime: 50 });
    for (const batch of responses[0].partitions[0].records ?? []) {
      batches.push(batch);
      fetchOffset = batch.firstOffset + BigInt(batch.lastOffsetDelta + 1);
    }
  }
  return batches;
}

function messageOf({ key, value, headers }, partition) {
  const named = Object.fromEntries(headers.map((pair) => pair.map(String)));
  return { partition, key: key?.toString(), id: named.id, type: named['content-type'], value: String(value) };
}
