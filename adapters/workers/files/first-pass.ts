/** The first pass over a stream's files, shared out among the threads, and what it finds of each file. */
import type { SourceContext } from '../../../engine/runtime/source.ts';
import type { Block } from '../../file/blocks.ts';
import type { OrderedInput } from '../../file/ordered.ts';
import { type Survey, Tally } from '../../file/survey.ts';
import { Chain, Unsliceable } from './chain.ts';
import type { Stretch, SurveyedStretch } from './messages.ts';
import type { FileThreads } from './threads.ts';

export interface SurveyedFile {
  readonly survey: Survey;
  readonly blocks: readonly Block[];
}

const BLOCKS_A_STRETCH = 16;
/** The requests that wait for each thread, so that it is never idle. */
const AHEAD = 4;
const MOST_WITHHELD = 10_000;

/** What it finds, or why the main thread has to read the files. Nothing has then been told of them. */
export async function firstPass(
  inputs: readonly OrderedInput[],
  threads: FileThreads,
  blockSize: number,
  context: SourceContext,
): Promise<SurveyedFile[] | string> {
  if (inputs[0].layout.content !== 'rdf') return surveyAll(inputs, threads, blockSize, context);
  // What looks like a fault in N-Quads is none if the rest of its element stands elsewhere.
  const withheld: (() => void)[] = [];
  const withhold = (tell: () => void): void => {
    if (withheld.push(tell) > MOST_WITHHELD)
      throw new Unsliceable(`over ${MOST_WITHHELD} of its quads are faulty or lie apart`);
  };
  try {
    const files = await surveyAll(inputs, threads, blockSize, {
      ...context,
      reject: (reject) => withhold(() => context.reject(reject)),
      warn: (message) => withhold(() => context.warn(message)),
    });
    for (const tell of withheld) tell();
    return files;
  } catch (error) {
    if (error instanceof Unsliceable) return error.message;
    throw error;
  }
}

async function surveyAll(
  inputs: readonly OrderedInput[],
  threads: FileThreads,
  blockSize: number,
  context: SourceContext,
): Promise<SurveyedFile[]> {
  const total = inputs.reduce((sum, { partition }) => sum + partition.location.size, 0);
  const tasks = tasksOf(inputs, BLOCKS_A_STRETCH * blockSize);
  const answers: Promise<SurveyedStretch[]>[] = [];
  const files: SurveyedFile[] = [];
  let [asked, done] = [0, 0];
  let chain: Chain | undefined;
  try {
    for (const [i, task] of tasks.entries()) {
      for (; asked < Math.min(tasks.length, i + AHEAD * threads.count); asked++)
        answers.push(threads.ask(asked % threads.count, 'survey', tasks[asked], inputs[0].layout.rules?.evidence));
      for (const [j, surveyed] of ((await answers.shift()) ?? []).entries()) {
        const { file, start, end } = task[j];
        chain ??= new Chain(inputs[file], inputs, blockSize, context);
        await chain.add(surveyed);
        done += end - start;
        context.progress('scanning', done, total);
        if (end < inputs[file].partition.location.size) continue;
        await chain.readTo(end);
        chain.close();
        files.push({ survey: surveyOf(inputs[file], chain), blocks: chain.blocks });
        chain = undefined;
      }
    }
  } finally {
    chain?.close();
  }
  return files;
}

/** Large files are cut up, and small ones travel together. */
function tasksOf(inputs: readonly OrderedInput[], taskSize: number): Stretch[][] {
  const tasks: Stretch[][] = [];
  let filled = taskSize;
  for (const [file, { partition, isVerbatim }] of inputs.entries()) {
    const { size } = partition.location;
    const count = isVerbatim ? Math.ceil(size / taskSize) : 1;
    for (let i = 0; i < count; i++) {
      const [start, end] = [i * taskSize, i + 1 < count ? (i + 1) * taskSize : size];
      if (filled + end - start > taskSize) {
        tasks.push([]);
        filled = 0;
      }
      tasks[tasks.length - 1].push({ file, start, end });
      filled += end - start;
    }
  }
  return tasks;
}

function surveyOf({ partition, layout }: OrderedInput, { blocks, compressed }: Chain): Survey {
  const tally = new Tally();
  for (const { pieces } of blocks) for (const piece of pieces) tally.addPiece(piece);
  const { count, newest } = tally;
  // Times that are counted never go back, though the bounds of their pieces overlap.
  if (layout.rules?.isWritten === false) tally.lag = 0;
  const oldest = Math.min(tally.oldest, newest);
  return {
    partition,
    layout,
    compressed,
    scattered: false,
    count,
    oldest,
    newest,
    lag: tally.lag,
    backlog: tally.backlog(),
  };
}
