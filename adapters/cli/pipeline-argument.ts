/** Says what to do when a command that takes a pipeline is given a query or data. */
import { UsageError } from '../../engine/errors.ts';
import { shellWord } from './wording.ts';

/** Not `.json`, which may be a pipeline. */
const DATA = /\.(?:csv|tsv|jsonl|ndjson|xml|nq|nt|ttl|trig|jsonld)(?:\.gz)?$/i;

export function refuseOtherThanPipeline(file: string, forQuery: string): void {
  if (/\.rq$/i.test(file)) throw new UsageError(`this is a query, not a pipeline; ${forQuery}`, { file });
  if (DATA.test(file))
    throw new UsageError(`this is data, not a pipeline; \`quadrill init ${shellWord(file)}\` writes one for it`, {
      file,
    });
}
