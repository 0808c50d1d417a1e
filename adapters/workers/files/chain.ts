/**
 * Joins the blocks that threads have guessed into those of a file. A guess counts only if it starts at the rest at which
 * the block before it ended. The main thread reads all else itself, as after a quoted line break at a stretch's edge.
 *
 * Invariant: the blocks, rejects and warnings are those of one scan from the file's start.
 */
import type { SourceContext } from '../../../engine/runtime/source.ts';
import { type Block, BlockReader, FILE_START, type Position } from '../../file/blocks.ts';
import { withDateOrder } from '../../file/date-order.ts';
import type { OrderedInput } from '../../file/ordered.ts';
import type { Piece } from '../../file/survey.ts';
import type { ScanContext } from '../../formats/scanner.ts';
import type { TimeRules } from '../../formats/time-rules.ts';
import type { GuessedBlock, SurveyedStretch } from './messages.ts';

/** Why the files cannot be read in slices after all. */
export class Unsliceable extends Error {}

export class Chain {
  readonly blocks: Block[] = [];
  compressed = false;
  private at = FILE_START;
  private reader: BlockReader | undefined = undefined;
  /** The rejects and warnings since `at` that the reader has found, and that have been told. */
  private found = 0;
  private told = 0;

  constructor(
    private readonly file: OrderedInput,
    private readonly all: readonly OrderedInput[],
    private readonly blockSize: number,
    private readonly context: SourceContext,
  ) {}

  async add({ blocks, id, compressed }: SurveyedStretch): Promise<void> {
    for (const block of blocks) {
      if (block.from.byte > this.at.byte) await this.readTo(block.from.byte);
      const { at } = this;
      if (block.rejects === undefined || block.from.byte !== at.byte || !Object.is(block.from.near, at.near)) continue;
      this.close();
      if (at.byte === 0) {
        this.file.partition.id = id;
        this.compressed = compressed;
      }
      this.accept(block);
    }
  }

  /** Reads whatever no guess has covered, up to a byte. */
  async readTo(limit: number): Promise<void> {
    const { file, all, context } = this;
    const read = async (): Promise<void> => {
      try {
        while (this.at.byte < limit) {
          this.reader ??= new BlockReader(file, this.at, this.blockSize, this.tellingOnce());
          const block = await this.reader.next(limit, context.signal);
          if (block === undefined) return;
          this.compressed = this.reader.compressed;
          this.append(block);
        }
      } catch (error) {
        this.close();
        throw error;
      }
    };
    await withDateOrder(read, file.layout, all, context.signal);
  }

  close(): void {
    this.reader?.close();
    this.reader = undefined;
    this.found = 0;
  }

  private accept({ from, to, pieces, isScattered, rejects = [] }: GuessedBlock): void {
    const { at, context, file } = this;
    const [lines, ticks] = [at.line - from.line, at.ticks - from.ticks];
    for (const reject of rejects.slice(this.told))
      context.reject({ ...reject, place: { ...reject.place, line: (reject.place.line as number) + lines } });
    const end: Position = { ...to, line: to.line + lines, ticks: to.ticks + ticks, isUtf8: to.isUtf8 || at.isUtf8 };
    const { rules } = file.layout;
    const timed =
      rules === undefined || rules.isWritten ? pieces : pieces.map((piece) => ticking(piece, at, end, rules));
    this.append({ from: at, to: end, pieces: timed, isScattered });
  }

  private append(block: Block): void {
    if (block.isScattered) throw new Unsliceable(`some quads in ${this.file.partition.label} have no time beside them`);
    this.blocks.push(block);
    this.at = block.to;
    this.found = this.told = 0;
  }

  /** A block is read again once the order of day and month is known. */
  private tellingOnce(): ScanContext {
    const once =
      <Notice>(tell: (notice: Notice) => void) =>
      (notice: Notice): void => {
        if (++this.found <= this.told) return;
        this.told = this.found;
        tell(notice);
      };
    return { predicates: [], reject: once(this.context.reject), warn: once(this.context.warn) };
  }
}

/** Where times follow from the count of rows, a guess knows only how many there were. */
function ticking(piece: Piece, from: Position, to: Position, rules: TimeRules): Piece {
  const { length } = piece.samples;
  const samples = piece.samples.map((_, i) => rules.unwritten(from.ticks + (i * (to.ticks - from.ticks)) / length));
  return { ...piece, oldest: rules.unwritten(from.ticks), newest: rules.unwritten(to.ticks - 1), samples };
}
