/** Reads a stream's files on threads, which summarise them for its queries. Where they cannot, it says why. */
import { messageOf } from '../../../engine/errors.ts';
import type { Cursor, SourceContext } from '../../../engine/runtime/source.ts';
import { onOneThread, type StreamDivision } from '../../../engine/runtime/stream-division.ts';
import { PIECE_SIZE } from '../../file/feed.ts';
import type { OrderedInput } from '../../file/ordered.ts';
import type { Reading } from '../../file/source.ts';
import type { Layout } from '../../formats/scanner.ts';
import type { Pipeline, StreamDescription } from '../../pipeline/description.ts';
import { unpackError } from '../messages.ts';
import { ThreadDied } from '../start.ts';
import { SliceCursor } from './cursor.ts';
import { firstPass } from './first-pass.ts';
import type { FilesSetup, Troubles } from './messages.ts';
import { recipeOf } from './recipe.ts';
import { FileThreads } from './threads.ts';

/** Small input gets small blocks, so that every thread has some. Very large input gets large ones, to bound their list. */
const FEWEST_BLOCKS_A_THREAD = 64;
const MOST_BLOCKS = 32_768;
const SMALLEST_BLOCK = 32;

/** Undefined if the main thread has to read them. */
export async function openSliced(
  { inputs, context, budget }: Reading,
  division: StreamDivision,
  stream: StreamDescription,
  pipeline: Pipeline,
): Promise<Cursor | undefined> {
  const decline = (reason: string): undefined => void context.warn(onOneThread(stream.name, reason));
  if (inputs.some(({ feed }) => feed !== undefined)) return decline('a pipe can be read only once');
  if (inputs[0].layout.content === 'rdf' && stream.zone !== undefined)
    return decline('a time in a zone may depend on the one before it');
  const recipe = recipeOf(pipeline, stream, division);
  if (typeof recipe === 'string') return decline(recipe);
  const { workers: count = 1 } = pipeline;
  const size = inputs.reduce((sum, { partition }) => sum + partition.location.size, 0);
  const usual = Math.min(PIECE_SIZE, size / count / FEWEST_BLOCKS_A_THREAD);
  const blockSize = Math.ceil(Math.max(SMALLEST_BLOCK, usual, size / MOST_BLOCKS));
  const tell = await teller(stream, pipeline, context);
  const threads = new FileThreads(count, { recipe, format: formatOf(stream), files: filesOf(inputs), blockSize });
  context.signal.addEventListener('abort', () => void threads.close(context.signal.reason), { once: true });
  try {
    context.signal.throwIfAborted();
    try {
      await Promise.all(Array.from({ length: count }, (_, thread) => threads.ask(thread, 'plan')));
    } catch (error) {
      if (error instanceof ThreadDied || context.signal.aborted) throw error;
      await threads.close();
      return decline(`a worker cannot run its queries, as when a function lies in no module: ${messageOf(error)}`);
    }
    const files = await firstPass(inputs, threads, blockSize, context);
    if (typeof files === 'string') {
      await threads.close();
      return decline(files);
    }
    const { taken, seams } = division;
    const onTakeOver = (reason: string): void => decline(`from here on, since a worker met this: ${reason}`);
    return new SliceCursor({ files, threads, context, budget, taken, seams, tell, onTakeOver });
  } catch (error) {
    await threads.close();
    throw error;
  }
}

/** Gives the warnings for what went wrong on a thread. */
export async function teller(
  { mapping }: StreamDescription,
  { functions }: Pipeline,
  { warn }: SourceContext,
): Promise<(troubles: Troubles) => void> {
  const warnOfFault = mapping && (await import('../../lift/load.ts')).warnOfFaults(warn);
  return ({ failures, faults }) => {
    for (const fault of faults) if (warnOfFault) warnOfFault(fault);
    for (const failure of failures) functions.onFailure?.({ ...failure, thrown: unpackError(failure.thrown) });
  };
}

/** Its settings, without what cannot be sent to a thread. */
export function formatOf({ checkTable, checkContext, objects, ...settings }: StreamDescription): FilesSetup['format'] {
  return settings;
}

function filesOf(inputs: readonly OrderedInput[]): FilesSetup['files'] {
  const firsts = new Map<Layout, number>();
  return inputs.map(({ partition: { location, rank }, layout }, i) => {
    const like = firsts.get(layout) ?? i;
    firsts.set(layout, like);
    return { location, rank, like };
  });
}
