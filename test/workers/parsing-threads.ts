/** The workers' own parsing code in this thread, with parcels of any size and answers that come at random moments. */
import { ParcelReader } from '../../adapters/workers/parsing/parcel-reader.ts';
import { Parser } from '../../adapters/workers/parsing/parser.ts';

/** `tally.entries` counts those that the workers parsed. */
export function erraticParser({ count, least, full, delays }, stream, reader, context, tally) {
  const readers = [];
  const turns = Array.from({ length: count }, () => Promise.resolve());
  let asked = 0;
  const ask = (thread, given) => {
    const request = structuredClone(given);
    const delay = delays[asked++ % delays.length];
    turns[thread] = turns[thread].then(async () => {
      for (let i = 0; i < delay; i++) await new Promise(setImmediate);
      readers[thread] ??= new ParcelReader(request);
      const reply = structuredClone(await readers[thread].read(request));
      tally.entries += reply?.times.length ?? 0;
      return reply;
    });
    return turns[thread];
  };
  return new Parser({ count, ask, close() {} }, { name: 's', ...stream }, reader, context, { least, full });
}
