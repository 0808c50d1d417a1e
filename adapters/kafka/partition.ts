/** A topic's partition as the engine knows it. Its elements' names follow from its id, whoever reads it. */
import type { Partition } from '../../engine/runtime/source.ts';
import type { Address } from './address.ts';

interface TopicPartition {
  readonly topic: { readonly id: string; readonly name: string };
  readonly index: number;
}

const RANKS_OF_TOPIC = 2 ** 20;

export function partitionId({ topic, index }: TopicPartition): string {
  return `kafka:${topic.id}/${index}`;
}

export function partitionOf({ url, topics }: Address, wanted: TopicPartition): Partition {
  const { topic, index } = wanted;
  return {
    id: partitionId(wanted),
    label: `kafka://${url.url.host}/${topic.name}/${index}`,
    rank: topics.indexOf(topic.name) * RANKS_OF_TOPIC + index,
  };
}
