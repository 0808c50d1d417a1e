/** Streams that another's clock times, and those whose clock it is: their settings, and what their sources must do. */
import { UsageError } from '../../engine/errors.ts';
import type { Cursor, Source } from '../../engine/runtime/source.ts';
import type { Pipeline, StreamDescription } from './description.ts';
import { STANDARD, schemeOf } from './locations.ts';

const OWN_TIME = ['time', 'interval', 'start', 'lateness', 'idle', 'speed', 'loop'] as const;

/** What a stream is to its source. With a clock, that only has to keep the order of its entries. */
export function asRead(stream: StreamDescription): StreamDescription {
  const { name, clock, includeRejects, format = 'json', follow, objects, from, at } = stream;
  if (clock === undefined) {
    if (!includeRejects) return stream;
    throw new UsageError(`a rejected entry has no time, so "includeRejects" needs a "clock" for <${name}>`, at);
  }
  const other = OWN_TIME.find((key) => stream[key] !== undefined);
  if (other !== undefined)
    throw new UsageError(`<${name}> is timed by the clock of <${clock}>, so it takes no "${other}"`, at);
  if (!includeRejects) return { ...stream, interval: 1 };
  if (format !== 'json' || follow || objects !== undefined || from.some((place) => schemeOf(place) === 'store'))
    throw new UsageError(`"includeRejects" is for JSON messages, files that are not followed, and pipes`, at);
  return { ...stream, interval: 1, format };
}

/**
 * A run starts once each source has described itself, which standard input does at its first line. Where requests are
 * answered, one silent stream must not keep the other waiting, so it is described by its settings if they tell enough.
 */
export function withoutWaiting(source: Source, stream: StreamDescription, { streams }: Pipeline): Source {
  const { name, clock, from, format, mapping, includeRejects } = stream;
  const isInvolved = clock !== undefined || streams.some((other) => other.clock === name);
  const isRecords = format === 'json' || format === 'csv' || (format === undefined && mapping !== undefined);
  if (!isInvolved || !isRecords || includeRejects || !source.live || !from.includes(STANDARD)) return source;
  return {
    live: true,
    describe: async () => ({ content: 'records' }),
    async open(context) {
      let cursor: Cursor | undefined;
      return {
        next: () => cursor?.next(),
        async fill() {
          if (cursor !== undefined) return cursor.fill();
          cursor = await source.open(context);
          return true;
        },
        close: async () => cursor?.close(),
      };
    },
  };
}
