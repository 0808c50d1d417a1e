/** A thread's part of the first pass: the blocks of a stretch, on the guess that its first line starts at a rest. */
import { QuadrillError } from '../../../engine/errors.ts';
import type { Reject } from '../../../engine/runtime/source.ts';
import { type BlockFile, BlockReader, FILE_START, lineStart } from '../../file/blocks.ts';
import { InputPartition } from '../../file/scan.ts';
import { NQuadsLayout } from '../../formats/nquads.ts';
import { type Layout, quiet } from '../../formats/scanner.ts';
import type { FilesSetup, GuessedBlock, Stretch, SurveyedStretch } from './messages.ts';

/** For one stretch, in characters. */
const MOST_REJECTED = 1 << 22;
/** In bytes. */
const RUN_UP = 4096;

export async function guessBlocks(
  { file, start, end }: Stretch,
  { files, blockSize }: FilesSetup,
  layout: Layout,
): Promise<SurveyedStretch> {
  const { location, rank } = files[file];
  const partition = new InputPartition(location, rank);
  const blocks: GuessedBlock[] = [];
  const byte = await firstRest({ partition, layout }, start, end);
  if (byte >= end) return { blocks, id: '', compressed: false };
  const limit = await lineStart(location, end, Math.min(location.size, 2 * end - start));
  const evidence = layout.rules?.evidence;
  let rejects: Reject[] | undefined = [];
  let rejected = 0;
  const reader = new BlockReader({ partition, layout }, { ...FILE_START, byte }, blockSize, {
    predicates: [],
    warn: () => {
      rejects = undefined;
    },
    reject: (reject) => {
      rejected += reject.text.length + reject.reason.length;
      // The reason for one of several lines may name a line.
      if (rejected > MOST_REJECTED || (byte > 0 && /\bline \d/.test(reject.reason))) rejects = undefined;
      rejects?.push(reject);
    },
  });
  try {
    for (let block = await reader.next(limit); block !== undefined; block = await reader.next(limit)) {
      if (layout.rules?.evidence !== evidence || layout.rules?.conflict !== undefined) break;
      blocks.push({ ...block, rejects });
      rejects = [];
    }
  } catch (error) {
    // The main thread reads what no block covers, and meets the fault itself unless the guess caused it.
    if (!(error instanceof QuadrillError)) throw error;
  } finally {
    reader.close();
  }
  return { blocks, id: partition.id, compressed: reader.compressed };
}

/** The first rest from a stretch's first line on. Where an entry has many lines, those before show where it ends. */
async function firstRest(file: BlockFile, start: number, end: number): Promise<number> {
  const { location, rank } = file.partition;
  const first = await lineStart(location, start, end);
  if (!(file.layout instanceof NQuadsLayout) || first === 0 || first >= end) return first;
  const byte = await lineStart(location, Math.max(0, first - RUN_UP), first);
  const unnamed = { ...file, partition: new InputPartition(location, rank) };
  const reader = new BlockReader(unnamed, { ...FILE_START, byte }, RUN_UP, quiet([]));
  try {
    while ((await reader.next(first)) !== undefined);
    return Math.max(first, reader.from.byte);
  } catch (error) {
    if (error instanceof QuadrillError) return first;
    throw error;
  } finally {
    reader.close();
  }
}
