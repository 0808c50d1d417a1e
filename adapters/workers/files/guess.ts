/** A thread's part of the first pass: the blocks of a stretch, on the guess that its first line starts at a rest. */
import { QuadrillError } from '../../../engine/errors.ts';
import type { Reject } from '../../../engine/runtime/source.ts';
import { BlockReader, FILE_START } from '../../file/blocks.ts';
import { FileInput } from '../../file/file-input.ts';
import type { Location } from '../../file/locations.ts';
import { InputPartition } from '../../file/scan.ts';
import { LF } from '../../formats/bytes.ts';
import type { Layout } from '../../formats/scanner.ts';
import type { FilesSetup, GuessedBlock, Stretch, SurveyedStretch } from './messages.ts';

/** For one stretch, in characters. */
const MOST_REJECTED = 1 << 22;

export async function guessBlocks(
  { file, start, end }: Stretch,
  { files, blockSize }: FilesSetup,
  layout: Layout,
): Promise<SurveyedStretch> {
  const { location, rank } = files[file];
  const partition = new InputPartition(location, rank);
  const blocks: GuessedBlock[] = [];
  const byte = await lineStart(location, start, end);
  if (byte >= end) return { blocks, id: '', compressed: false };
  const limit = await lineStart(location, end, Math.min(location.size, 2 * end - start));
  const evidence = layout.rules?.evidence;
  let rejects: Reject[] | undefined = [];
  let rejected = 0;
  const reader = new BlockReader({ partition, layout }, { ...FILE_START, byte }, blockSize, {
    predicates: undefined,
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

/** The first byte from `from` on that follows a line feed, or `until` if there is none before that. */
async function lineStart(location: Location, from: number, until: number): Promise<number> {
  if (from === 0 || from >= until) return from;
  const input = new FileInput(location);
  const bytes = Buffer.allocUnsafe(4096);
  input.position = from - 1;
  input.limit = until;
  try {
    for (let count = 1; count > 0; ) {
      count = await input.read(bytes, 0, bytes.length);
      const at = bytes.subarray(0, count).indexOf(LF);
      if (at >= 0) return input.position - count + at + 1;
    }
    return until;
  } finally {
    input.close();
  }
}
