/** From the options of `query` and `explain` to a pipeline's description. */

import { extname, parse } from 'node:path';
import type { Pipeline } from '../pipeline/description.ts';
import { loadFunctions } from '../pipeline/functions.ts';
import { parseContinuous } from '../pipeline/query-names.ts';
import { withReasoning } from '../pipeline/reasoning.ts';
import { singleQuery } from '../pipeline/single-query.ts';
import { readText } from '../pipeline/text-file.ts';
import { instantOf, spanOf, workersOf } from '../settings/values.ts';
import { type QueryFlags, reasoningSettings, recoverySettings } from './flags.ts';
import { graphFiles } from './named-values.ts';
import { describeStreams } from './stream-flags.ts';

export async function queryPipeline(
  file: string,
  flags: QueryFlags,
  warn: (message: string) => void,
): Promise<Pipeline> {
  const text = readText(file, 'query');
  const modules = flags.functions ?? [];
  const functions = await loadFunctions(modules, warn);
  const query = parseContinuous({ text, file }, functions);
  const pipeline = singleQuery(query, {
    name: flags.name,
    // What a shell makes of a pipe, such as /dev/fd/63, names nothing.
    fileName: extname(file) === '' ? undefined : parse(file).name,
    readFrom: [file, ...modules],
    functions,
    streams: describeStreams(query, flags),
    data: flags.data ?? [],
    graphs: graphFiles(flags.graph),
    origin: instantOf(flags.origin, '--origin'),
    reportEmpty: flags.reportEmpty,
    inconsistencies: flags.inconsistencies,
    keyExpiry: spanOf(flags.keyExpiry, '--key-expiry'),
    retention: spanOf(flags.retention, '--retention'),
    ...recoverySettings(flags),
    workers: workersOf(flags.workers, '--workers'),
    store: flags.store,
    rejects: flags.rejects,
    format: flags.format,
    reasonWith: reasoningSettings(flags),
    print: true,
  });
  return withReasoning(pipeline, warn);
}
