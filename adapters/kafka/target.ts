/** What a target's URL says of where and how to write. */
import { Payloads } from '../message/payloads.ts';
import type { Writer } from '../pipeline/adapter.ts';
import type { Target } from '../pipeline/description.ts';
import { choice } from '../settings/kinds.ts';
import { Address } from './address.ts';

export interface KafkaTarget {
  readonly address: Address;
  readonly payloads: Payloads;
  readonly compression: string;
}

export function kafkaTarget(
  { location, at }: Target,
  directory: string | undefined,
  writers: readonly Writer[],
): KafkaTarget {
  const address = new Address(location, directory, at);
  const { url } = address;
  if (address.topics.length > 1) throw url.fault('results go to one topic; give each topic a URL of its own');
  const payloads = new Payloads(url, writers);
  const compression = url.option('compression', choice(['none', 'gzip', 'snappy', 'lz4'])) ?? 'none';
  url.refuseOthers();
  return { address, payloads, compression };
}
