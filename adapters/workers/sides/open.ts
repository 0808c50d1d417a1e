/**
 * A stream of files whose queries split by a key. Each worker reads all of it as one side, and the main thread gets
 * their summaries in place of its entries.
 */
import { messageOf } from '../../../engine/errors.ts';
import type { Cursor, Entry, SourceContext } from '../../../engine/runtime/source.ts';
import { onOneThread, type StreamDivision } from '../../../engine/runtime/stream-division.ts';
import { decodeSummary } from '../../../engine/runtime/summary-bytes.ts';
import { findLocations } from '../../file/locations.ts';
import type { Pipeline, StreamDescription } from '../../pipeline/description.ts';
import { pathOf } from '../../pipeline/locations.ts';
import { entryOf } from '../files/cursor.ts';
import type { Troubles } from '../files/messages.ts';
import { formatOf, teller } from '../files/open.ts';
import { recipeOf } from '../files/recipe.ts';
import { FileThreads } from '../files/threads.ts';
import { ThreadDied } from '../start.ts';
import type { Turn } from './turns.ts';

/** Lets a side whose keys are light for a while get ahead of the others. */
const TURNS_AHEAD = 4;

/** Undefined if the main thread has to read the stream. */
export async function openSides(
  stream: StreamDescription,
  pipeline: Pipeline,
  division: StreamDivision,
  context: SourceContext,
): Promise<Cursor | undefined> {
  const decline = (reason: string): undefined => void context.warn(onOneThread(stream.name, reason));
  const { workers: count = 1, directory } = pipeline;
  const paths = stream.from.map(pathOf);
  if (findLocations(paths, directory).some(({ kind }) => kind !== 'file'))
    return decline('a pipe can be read only once');
  const recipe = recipeOf(pipeline, stream, division);
  if (typeof recipe === 'string') return decline(recipe);
  const format = { ...formatOf(stream), directory };
  const tell = await teller(stream, pipeline, context);
  const threads = new FileThreads(count, { recipe, format, files: [], blockSize: 0 });
  context.signal.addEventListener('abort', () => void threads.close(context.signal.reason), { once: true });
  const sides = Array.from({ length: count }, (_, index) => index);
  try {
    context.signal.throwIfAborted();
    await Promise.all(sides.map((index) => threads.ask(index, 'planSide', { side: { index, count }, paths, format })));
  } catch (error) {
    await threads.close();
    if (error instanceof ThreadDied || context.signal.aborted) throw error;
    return decline(`a worker cannot run its queries, as when a function lies in no module: ${messageOf(error)}`);
  }
  const ask = (): Promise<(Turn & Troubles)[]> => {
    const turns = Promise.all(sides.map((index) => threads.ask(index, 'turn')));
    turns.catch(() => {});
    return turns;
  };
  const asked = Array.from({ length: TURNS_AHEAD }, ask);
  let head: Entry | undefined;
  let reached: number | undefined;
  let isOver = false;
  return {
    next() {
      const entry = head;
      head = undefined;
      return entry;
    },
    async fill() {
      if (isOver) return false;
      asked.push(ask());
      const turns = await asked.shift()?.catch((error) => {
        if (!context.signal.aborted) throw error;
      });
      if (!turns) return false;
      // Every side reads the same entries, so one speaks for all.
      const [{ count, oldest, newest, rejects, warnings, progress, isLast }] = turns;
      for (const reject of rejects) context.reject(reject);
      for (const warning of warnings) context.warn(warning);
      if (progress !== undefined) context.progress(...progress);
      for (const turn of turns) tell(turn);
      const panes = turns.flatMap(({ summaries }) =>
        summaries.map(([time, bytes]) => ({ time, summary: decodeSummary(bytes, Infinity) })),
      );
      // Windows that close after the last turn's newest entry still wait for these summaries.
      const since = reached ?? oldest;
      reached = count === 0 ? since : newest;
      head = entryOf({ count, oldest: since, newest: reached, panes: panes.sort((a, b) => a.time - b.time) });
      isOver = isLast;
      return true;
    },
    close: () => threads.close(),
  };
}
