/** What has been registered over HTTP, as the store keeps it for the next start. */

import { truth } from '../pipeline/schema.ts';
import { refuseLater } from '../store/later-format.ts';
import type { Store } from '../store/store.ts';

const FORMAT_VERSION = 1;
const KEY = 'registry';

export interface Registration {
  readonly kind: 'stream' | 'query';
  readonly name: string;
  /** As in a pipeline file. */
  readonly written: Readonly<Record<string, unknown>>;
  readonly paused?: boolean;
  /** Why a query was stopped. It is not started again until a request asks for that. */
  readonly failure?: string;
}

/** As they are written. */
export function destinationsIn({ written }: Registration): string[] {
  const { to = [], inconsistencies = [] } = written;
  const isSwitch = truth.safeParse(inconsistencies).success;
  return [to, isSwitch ? [] : inconsistencies].flat().map(String);
}

/** Each after those that it reads. */
export function readRegistry(store: Store, directory: string): Registration[] {
  const bytes = store.state(KEY);
  if (bytes === undefined) return [];
  const { format, registrations } = JSON.parse(Buffer.from(bytes).toString());
  refuseLater('the list of registered streams and queries', format, FORMAT_VERSION, directory);
  return registrations;
}

export function writeRegistry(store: Store, registrations: readonly Registration[]): void {
  store.saveState(KEY, Buffer.from(JSON.stringify({ format: FORMAT_VERSION, registrations })));
}
