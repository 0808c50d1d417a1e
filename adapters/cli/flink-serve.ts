/** `quadrill flink serve`: the server of a pipeline whose queries run on Flink. */
import { UsageError } from '../../engine/errors.ts';
import { jobName, resultsLocation } from '../flink/results/location.ts';
import { receivingPipeline } from '../flink/results/receiving-pipeline.ts';
import { serveWith, withPipeline } from './serve.ts';
import type { ServeFlags } from './serve-flags.ts';

export interface FlinkServeFlags extends ServeFlags {
  readonly name?: string;
  readonly results?: string;
}

export async function flinkServe(
  argument: string | undefined,
  parsed: FlinkServeFlags,
  stop: AbortSignal,
): Promise<void> {
  const [file, flags] = withPipeline(argument, parsed);
  if (file === undefined) throw new UsageError('name the pipeline file that was submitted');
  const name = jobName(file, parsed.name);
  await serveWith(
    file,
    flags,
    stop,
    (server) => server.stopped,
    (pipeline) => receivingPipeline(pipeline, resultsLocation(pipeline, name, parsed.results)),
  );
}
