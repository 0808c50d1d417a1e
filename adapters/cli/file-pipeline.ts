/** From a pipeline file and the options of `run` to a pipeline's description. */
import type { Pipeline } from '../pipeline/description.ts';
import { readPipeline } from '../pipeline/pipeline-file.ts';
import { instantOf, workersOf } from '../settings/values.ts';
import { type RunFlags, reasoningSettings, recoverySettings } from './flags.ts';

export async function filePipeline(file: string, flags: RunFlags, warn: (message: string) => void): Promise<Pipeline> {
  const { store, rejects, format } = flags;
  const workers = workersOf(flags.workers, '--workers');
  return {
    ...(await readPipeline(
      file,
      {
        ...recoverySettings(flags),
        store,
        rejects,
        workers,
        reasonWith: reasoningSettings(flags),
        origin: instantOf(flags.origin, '--origin'),
      },
      warn,
    )),
    format,
  };
}
