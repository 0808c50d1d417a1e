/** `quadrill run`: a pipeline file, until its sources end. */
import { filePipeline } from './file-pipeline.ts';
import type { RunFlags } from './flags.ts';
import { Messages } from './messages.ts';
import { withFile } from './named-values.ts';
import { refuseOtherThanPipeline } from './pipeline-argument.ts';
import { supervise } from './supervise.ts';

export async function run(argument: string | undefined, parsed: RunFlags): Promise<void> {
  const [file, flags] = withFile(argument, parsed, 'pipeline');
  refuseOtherThanPipeline(file, 'run it with `quadrill query`');
  const messages = new Messages(flags.quiet);
  await supervise(await filePipeline(file, flags, messages.warn), flags, messages);
}
