/**
 * A stream of files whose queries split by a key. Each worker reads all of it as one side, and the main thread gets
 * their summaries in place of its entries.
 */
import type { Cursor, Entry, SourceContext } from '../../../engine/runtime/source.ts';
import { onOneThread } from '../../../engine/runtime/split/stream-division.ts';
import { decodeSummary } from '../../../engine/runtime/split/summary-bytes.ts';
import { findLocations } from '../../file/locations.ts';
import { NOTHING } from '../../file/sequence.ts';
import { pathOf } from '../../pipeline/locations.ts';
import { withTicks } from '../files/entries.ts';
import type { Troubles } from '../files/messages.ts';
import { type DividedStream, PIPE_IS_READ_ONCE, type Planned, startPlanned } from '../files/planned.ts';
import { unpackError } from '../messages.ts';
import type { Turn } from './turns.ts';

/** Lets a side whose keys are light for a while get ahead of the others. */
const TURNS_AHEAD = 4;

/** Undefined if the main thread has to read the stream. */
export async function openSides(divided: DividedStream): Promise<Cursor | undefined> {
  const { stream, pipeline, division, context } = divided;
  const decline = (reason: string): undefined => void context.warn(onOneThread(stream.name, reason));
  const locations = findLocations(stream.from.map(pathOf), pipeline.directory);
  if (locations.some(({ kind }) => kind !== 'file')) return decline(PIPE_IS_READ_ONCE);
  const { closes } = division;
  let cursor: SidesCursor | undefined;
  try {
    const planned = await startPlanned(divided, { files: [], blockSize: 0 }, (threads, index) =>
      threads.ask(index, 'planSide', { side: { index, count: threads.count }, locations, closes }),
    );
    if (typeof planned === 'string') return decline(planned);
    cursor = new SidesCursor(planned, context);
    // Files that cannot be opened must stop the job before it empties any output.
    const { failure } = shortest(await cursor.takeTurns());
    if (failure !== undefined) throw unpackError(failure);
    return cursor;
  } catch (error) {
    await cursor?.close();
    if (context.signal.aborted) return NOTHING;
    throw error;
  }
}

class SidesCursor implements Cursor {
  private readonly asked: Promise<(Turn & Troubles)[]>[] = [];
  /** The next one last. */
  private entries: Entry[] = [];
  /** The time of the newest entry that the sides have read. */
  private newest: number | undefined = undefined;
  private isOver = false;
  /** Thrown once the entries before it have been taken, so that their reports go out as on one thread. */
  private failure: Turn['failure'] = undefined;

  constructor(
    private readonly planned: Planned,
    private readonly context: SourceContext,
  ) {}

  next(): Entry | undefined {
    return this.entries.pop();
  }

  async fill(): Promise<boolean> {
    if (this.failure !== undefined) throw unpackError(this.failure);
    if (this.isOver) return false;
    const turns = await this.takeTurns().catch((error) => {
      if (!this.context.signal.aborted) throw error;
    });
    if (!turns) return false;
    const { count, oldest, newest, ticks, isLast, failure } = shortest(turns);
    const panes = turns
      .flatMap(({ summaries }) => summaries.map(([time, bytes]) => ({ time, summary: decodeSummary(bytes, Infinity) })))
      .sort((a, b) => a.time - b.time);
    // Windows that close after the last turn's newest entry still wait for these summaries.
    const since = this.newest ?? oldest;
    this.newest = count === 0 ? since : newest;
    this.entries = withTicks({ count, oldest: since, newest: this.newest, panes }, ticks).reverse();
    this.isOver = isLast;
    this.failure = failure;
    return true;
  }

  close(): Promise<void> {
    return this.planned.threads.close();
  }

  /** The next turn of each side. What they have to tell is told. */
  async takeTurns(): Promise<Turn[]> {
    const { asked, context } = this;
    const { threads, tell } = this.planned;
    while (asked.length <= TURNS_AHEAD) asked.push(threads.each((index) => threads.ask(index, 'turn')));
    const turns = await (asked.shift() as (typeof asked)[number]);
    const { notices, progress } = shortest(turns);
    for (const notice of notices) {
      if (typeof notice === 'string') context.warn(notice);
      else context.reject(notice);
    }
    if (progress !== undefined) context.progress(...progress);
    for (const turn of turns) tell(turn);
    return turns;
  }
}

/** Every side reads the same entries, so one speaks for all: that which failed earliest, if any did. */
function shortest(turns: readonly Turn[]): Turn {
  const [failed] = turns.filter(({ failure }) => failure !== undefined).sort((a, b) => a.count - b.count);
  return failed ?? turns[0];
}
