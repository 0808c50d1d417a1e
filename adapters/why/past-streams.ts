/** A stream as far as it is already there, so that a question takes nothing from a broker and comes to an end. */

import { UsageError } from '../../engine/errors.ts';
import { isStored, type Pipeline, STORE, type StreamDescription } from '../pipeline/description.ts';
import { schemeOf } from '../pipeline/locations.ts';

export function pastStream(stream: StreamDescription, { store }: Pipeline): StreamDescription {
  const { name, from, to = [], at } = stream;
  if (from.every((location) => ['file', STORE].includes(schemeOf(location))))
    return { ...stream, follow: undefined, speed: undefined, loop: undefined };
  if (store !== undefined && isStored(to)) return { name, from: [`store://${encodeURIComponent(name)}`], at };
  throw new UsageError(
    `the past of the live stream <${name}> is not stored; add "store" to its "to", or ask the server`,
    at,
  );
}
