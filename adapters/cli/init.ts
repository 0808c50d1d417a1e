/** `quadrill init`: writes two pipelines, a mapping and a query for a sample. Nothing is written unless all of them may be. */
import { lstatSync, mkdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { QuadrillError, UsageError } from '../../engine/errors.ts';
import { systemReason } from '../file/input.ts';
import { findLocations } from '../file/locations.ts';
import { LIVE, PIPELINE, projectFor } from '../init/project.ts';
import { takeSample } from '../init/sample.ts';
import { pathOf } from '../pipeline/locations.ts';
import { type InitFlags, settingsOf } from './flags.ts';
import { Messages } from './messages.ts';
import { shellWord, sideBySide } from './wording.ts';

export async function init(location: string | undefined, flags: InitFlags): Promise<void> {
  if (location === undefined) throw new UsageError('no sample was given; put its file straight after the command');
  const { dir: directory = '.', force = false, follow = false } = flags;
  const messages = new Messages(flags.quiet);
  const file = pathOf(location);
  const settings = settingsOf({ ...flags, follow: undefined });
  const sample = await takeSample(file, settings);
  const project = projectFor(file, sample, directory, follow);
  const files = [...project.files].map(([name, text]) => ({ path: join(directory, name), text }));
  const paths = files.map(({ path }) => path);
  try {
    refuseLosses(paths, file, force);
    mkdirSync(directory, { recursive: true });
    for (const { path, text } of files) {
      // A link is replaced, and what it leads to is left alone.
      if (force) rmSync(path, { force: true });
      writeFileSync(path, text, { flag: 'wx' });
    }
  } catch (cause) {
    if (cause instanceof QuadrillError) throw cause;
    const { path = directory } = cause as NodeJS.ErrnoException;
    throw new QuadrillError(`cannot be written: ${systemReason(cause)}`, { file: path }, { cause });
  }
  for (const warning of project.warnings) messages.warn(warning);
  const steps = {
    [`quadrill run ${shellWord(join(directory, PIPELINE))}`]: '# print the results of the whole file',
    [`quadrill serve ${shellWord(join(directory, LIVE))}`]: `# ${follow ? 'follow' : 'replay'} it, with a live chart`,
  };
  const lines = [...sideBySide(project.findings), `wrote ${paths.join(', ')}`, 'next:', ...sideBySide(steps, '  ')];
  for (const line of lines) messages.say(line);
}

function refuseLosses(paths: readonly string[], sample: string, force: boolean): void {
  const present = paths.filter((path) => lstatSync(path, { throwIfNoEntry: false }) !== undefined);
  if (present.length > 0 && !force)
    throw new UsageError(`would overwrite ${present.join(', ')}; give --dir for another folder, or --force`);
  const inputs = findLocations([sample], undefined).map(({ path }) => path);
  const lost = present.find((path) => lstatSync(path).isFile() && inputs.includes(realpathSync.native(path)));
  if (lost !== undefined) throw new UsageError('is the sample, and would be lost; give --dir', { file: lost });
}
