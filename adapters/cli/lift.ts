/** `quadrill lift`: a mapping's output on the files that it names, as N-Quads. */
import { UsageError } from '../../engine/errors.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { liftFiles } from '../lift/lift.ts';
import { quadLine } from '../lift/quad-line.ts';
import { standardOutput } from '../output/output.ts';
import { loadFunctions } from '../pipeline/functions.ts';
import { baseOf } from '../settings/values.ts';
import type { LiftFlags } from './flags.ts';
import { Messages } from './messages.ts';
import { print } from './print.ts';

export async function lift(file: string | undefined, flags: LiftFlags): Promise<void> {
  if (file === undefined) throw new UsageError('no mapping was given; put its file straight after the command');
  const { warn } = new Messages(flags.quiet);
  const base = baseOf(flags.base, '--base');
  const functions = await loadFunctions(flags.functions ?? [], warn);
  const output = standardOutput();
  const write = (quads: readonly Quad[]): void => {
    for (const quad of quads) output.emit(quadLine(quad));
  };
  await print(output, { write }, liftFiles(file, { base, functions, onWarning: warn }));
}
