/** `quadrill explain`: the plan of a query or of a pipeline. It runs nothing and creates nothing. */
import { UsageError } from '../../engine/errors.ts';
import { standardOutput } from '../output/output.ts';
import type { Pipeline } from '../pipeline/description.ts';
import { Job } from '../pipeline/job.ts';
import { type QueryFlags, staticOptions, streamOptions } from './flags.ts';
import { Messages } from './messages.ts';
import { withFile } from './named-values.ts';
import { queryPipeline } from './query-pipeline.ts';

export async function explain(argument: string | undefined, parsed: QueryFlags): Promise<void> {
  const [file, flags] = withFile(argument, parsed, 'query or pipeline');
  const { warn } = new Messages(flags.quiet);
  const plan = await new Job(await describeEither(file, flags, warn), { tune: flags.tune, onWarning: warn }).explain();
  const output = standardOutput();
  output.open();
  output.emit(`${plan.trimEnd()}\n`);
  await output.close();
}

export function isPipelineFile(file: string): boolean {
  return /\.(?:ya?ml|json)$/i.test(file);
}

export async function describeEither(
  file: string,
  flags: QueryFlags,
  warn: (message: string) => void,
): Promise<Pipeline> {
  if (!isPipelineFile(file)) return queryPipeline(file, flags, warn);
  const misplaced = [...streamOptions(), ...staticOptions()].find((option) => option.attributeName() in flags)?.long;
  const given = {
    '--name': flags.name,
    '--retention': flags.retention,
    '--report-empty': flags.reportEmpty,
    '--key-expiry': flags.keyExpiry,
    '--no-inconsistencies': flags.inconsistencies === false,
  };
  const ofQuery = Object.entries(given).find(([, value]) => value)?.[0];
  if (misplaced !== undefined || ofQuery !== undefined) {
    throw new UsageError(`${misplaced ?? ofQuery} is for a single query; set it in the pipeline file`, {
      file,
    });
  }
  return (await import('./file-pipeline.ts')).filePipeline(file, flags, warn);
}
