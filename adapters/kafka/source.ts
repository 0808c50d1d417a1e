/** A stream that is read from Kafka topics. The client is loaded when it is opened. */
import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { UsageError } from '../../engine/errors.ts';
import type { Source } from '../../engine/runtime/source.ts';
import { MessageDecoder } from '../message/decoder.ts';
import { parsedOnWorkers, parserFor } from '../message/on-workers.ts';
import type { Adapter } from '../pipeline/adapter.ts';
import { Address } from './address.ts';
import { sourceSettings } from './settings.ts';

export const kafkaSource: Adapter['source'] = (stream, { directory }, surroundings): Source => {
  const { name, from, at } = stream;
  if (from.length > 1) throw new UsageError(`<${name}> has several URLs; write kafka://HOST,HOST/TOPIC,TOPIC`, at);
  const address = new Address(from[0], directory, at);
  const settings = sourceSettings(address, stream);
  const decoder = new MessageDecoder({ ...stream, directory });
  return {
    live: true,
    parsedOnWorkers: parsedOnWorkers(stream),
    describe: async () => decoder.describe(),
    async open(context) {
      const [{ KafkaCursor }, folder] = await Promise.all([import('./cursor.ts'), surroundings.recoveryFolder()]);
      const reader = decoder.open(context);
      const parser = await parserFor(stream, surroundings, reader, context);
      const cursor = new KafkaCursor(settings, folder && instanceOf(folder, name), reader, parser, context);
      await cursor.begin(context.signal);
      return cursor;
    },
  };
};

/** A store has one writer at a time, so no other member of a group has this name. */
function instanceOf(folder: string, stream: string): string {
  const job = JSON.stringify([hostname(), resolve(folder), stream]);
  return `quadrill-${createHash('sha256').update(job).digest('hex').slice(0, 24)}`;
}
