/** Starts the threads for a stream's files and has each plan the stream's queries, whether for slices or as a side. */
import { messageOf } from '../../../engine/errors.ts';
import type { SourceContext } from '../../../engine/runtime/source.ts';
import type { StreamDivision } from '../../../engine/runtime/split/stream-division.ts';
import type { Pipeline, StreamDescription } from '../../pipeline/description.ts';
import { unpackError } from '../messages.ts';
import { ThreadDied } from '../start.ts';
import type { FilesSetup, Troubles } from './messages.ts';
import { recipeOf } from './recipe.ts';
import { FileThreads } from './threads.ts';

export interface Planned {
  /** They are closed when the source is aborted. */
  readonly threads: FileThreads;
  /** Gives the warnings for what went wrong on a thread. */
  readonly tell: (troubles: Troubles) => void;
}

export interface DividedStream {
  readonly stream: StreamDescription;
  readonly pipeline: Pipeline;
  readonly division: StreamDivision;
  readonly context: SourceContext;
}

export const PIPE_IS_READ_ONCE = 'a pipe can be read only once';

/** The threads, or why the main thread has to read the stream. */
export async function startPlanned(
  { stream, pipeline, division, context }: DividedStream,
  setup: Omit<FilesSetup, 'recipe' | 'format'>,
  plan: (threads: FileThreads, thread: number) => Promise<void>,
): Promise<Planned | string> {
  const recipe = recipeOf(pipeline, stream, division);
  if (typeof recipe === 'string') return recipe;
  const { signal } = context;
  const tell = await teller(stream, pipeline, context);
  const format = { ...formatOf(stream), directory: pipeline.directory };
  const threads = new FileThreads(pipeline.workers ?? 1, { ...setup, recipe, format });
  signal.addEventListener('abort', () => void threads.close(signal.reason), { once: true });
  try {
    signal.throwIfAborted();
    await threads.each((thread) => plan(threads, thread));
    return { threads, tell };
  } catch (error) {
    await threads.close();
    if (error instanceof ThreadDied || signal.aborted) throw error;
    return `a worker cannot run its queries, as when a function lies in no module: ${messageOf(error)}`;
  }
}

async function teller(
  { mapping }: StreamDescription,
  { functions }: Pipeline,
  { warn }: SourceContext,
): Promise<Planned['tell']> {
  const warnOfFault = mapping && (await import('../../lift/load.ts')).warnOfFaults(warn);
  return ({ failures, faults }) => {
    for (const fault of faults) if (warnOfFault) warnOfFault(fault);
    for (const failure of failures) functions.onFailure?.({ ...failure, thrown: unpackError(failure.thrown) });
  };
}

/** Its settings, without what cannot be sent to a thread. */
function formatOf({ checkTable, checkContext, objects, ...settings }: StreamDescription): FilesSetup['format'] {
  return settings;
}
