/** Reads a stream's files on threads, which summarise them for its queries. Where they cannot, it says why. */
import type { Cursor } from '../../../engine/runtime/source.ts';
import { onOneThread, type StreamDivision } from '../../../engine/runtime/split/stream-division.ts';
import { PIECE_SIZE } from '../../file/feed.ts';
import type { OrderedInput } from '../../file/ordered.ts';
import type { Reading } from '../../file/source.ts';
import type { Layout } from '../../formats/scanner.ts';
import type { Pipeline, StreamDescription } from '../../pipeline/description.ts';
import { SliceCursor } from './cursor.ts';
import { firstPass } from './first-pass.ts';
import type { FilesSetup } from './messages.ts';
import { PIPE_IS_READ_ONCE, startPlanned } from './planned.ts';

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
  if (inputs.some(({ feed }) => feed !== undefined)) return decline(PIPE_IS_READ_ONCE);
  if (inputs[0].layout.content === 'rdf' && stream.zone !== undefined)
    return decline('a time in a zone may depend on the one before it');
  const { workers: count = 1 } = pipeline;
  const size = inputs.reduce((sum, { partition }) => sum + partition.location.size, 0);
  const usual = Math.min(PIECE_SIZE, size / count / FEWEST_BLOCKS_A_THREAD);
  const blockSize = Math.ceil(Math.max(SMALLEST_BLOCK, usual, size / MOST_BLOCKS));
  const planned = await startPlanned(
    { stream, pipeline, division, context },
    { files: filesOf(inputs), blockSize },
    (threads, thread) => threads.ask(thread, 'plan'),
  );
  if (typeof planned === 'string') return decline(planned);
  const { threads, tell } = planned;
  try {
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

function filesOf(inputs: readonly OrderedInput[]): FilesSetup['files'] {
  const firsts = new Map<Layout, number>();
  return inputs.map(({ partition: { location, rank }, layout }, i) => {
    const like = firsts.get(layout) ?? i;
    firsts.set(layout, like);
    return { location, rank, like };
  });
}
