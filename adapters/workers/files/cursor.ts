/**
 * Gives the threads' slices to the engine in the order of time.
 *
 * The main thread reads records itself at two points. After a restore it gives again those that were taken, and the rest
 * of their last timestamp or, where seams are binding, window. And if a thread fails on some record, it takes over from
 * the last slice, so that the run fails, or goes on, as it would on one thread.
 */
import { messageOf } from '../../../engine/errors.ts';
import type { Cursor, Entry, SourceContext } from '../../../engine/runtime/source.ts';
import { type Seams, seamAfter } from '../../../engine/runtime/split/seams.ts';
import { orderSurveyed } from '../../file/ordered.ts';
import type { Sequence } from '../../file/sequence.ts';
import { CsvLayout } from '../../formats/csv.ts';
import { quiet, type Scanner } from '../../formats/scanner.ts';
import { ThreadDied } from '../start.ts';
import { entriesOf } from './entries.ts';
import type { SurveyedFile } from './first-pass.ts';
import { giveLastWarnings } from './last-warnings.ts';
import type { Part } from './messages.ts';
import { cutsOf, rangesToRead } from './slices.ts';
import type { FileThreads } from './threads.ts';

export interface SlicesSetup {
  readonly files: readonly SurveyedFile[];
  readonly threads: FileThreads;
  readonly context: SourceContext;
  readonly budget: number;
  /** How many entries an earlier run has taken. */
  readonly taken: number;
  readonly seams: Seams | undefined;
  /** Tells of what went wrong in a part's functions and mapping. */
  readonly tell: (part: Part) => void;
  readonly onTakeOver: (reason: string) => void;
}

/** The parts that a thread may make before the engine has taken them. */
const AHEAD = 8;

export class SliceCursor implements Cursor {
  private records: Sequence<Scanner> | undefined = undefined;
  private phase: 'repeating' | 'slicing' | 'alone' | 'over' = 'repeating';
  /** How many records have been given, by themselves or in slices, and the time of the last. */
  private given = 0;
  private newest = -Infinity;
  private since = -Infinity;
  /** The next one last. */
  private entries: Entry[] = [];
  private parts: Promise<Part>[][] = [];
  private slice = 0;
  private slices = 0;
  private readonly count: number;
  private readonly size: number;

  constructor(private readonly setup: SlicesSetup) {
    this.count = setup.files.reduce((sum, { survey }) => sum + survey.count, 0);
    this.size = setup.files.reduce((sum, { survey }) => sum + survey.partition.location.size, 0);
  }

  next(): Entry | undefined {
    if (this.records === undefined) return this.entries.pop();
    if (this.phase === 'alone') return this.nextAlone(this.records);
    const entry = this.since === -Infinity ? this.records.next() : undefined;
    if (entry === undefined) return undefined;
    if (this.given >= this.setup.taken && this.mayCutBefore(entry.time)) {
      this.since = entry.time;
      return undefined;
    }
    this.given++;
    this.newest = entry.time;
    return entry;
  }

  async fill(): Promise<boolean> {
    try {
      if (await this.readOn()) return true;
      if (this.phase === 'over') return false;
      await this.close();
      await giveLastWarnings(this.setup.files, this.setup.context);
      return false;
    } catch (error) {
      if (this.phase === 'over' || this.setup.context.signal.aborted) return false;
      throw error;
    }
  }

  async close(): Promise<void> {
    this.phase = 'over';
    await Promise.all([this.records?.close(), this.setup.threads.close()]);
  }

  private mayCutBefore(time: number): boolean {
    const { seams } = this.setup;
    return seams?.areBinding ? time >= seamAfter(seams, this.newest) : time > this.newest;
  }

  private nextAlone(records: Sequence<Scanner>): Entry | undefined {
    let entry = records.next();
    while (entry !== undefined && entry.time <= this.newest) entry = records.next();
    return entry;
  }

  private async readOn(): Promise<boolean> {
    if (this.phase === 'over') return false;
    if (this.phase === 'repeating' && (this.setup.taken === 0 || this.since > -Infinity)) await this.shareOut();
    if (this.phase === 'slicing') return this.takePart();
    if (this.records !== undefined) return this.records.fill();
    const { files, context, budget } = this.setup;
    const surveys = new Map(files.map(({ survey }) => [survey.partition, survey]));
    const inputs = files.map(({ survey: { partition, layout } }) => ({ partition, layout, feed: undefined }));
    this.records = await orderSurveyed(inputs, surveys, { ...context, ...quiet(context.predicates) }, budget);
    return true;
  }

  private async shareOut(): Promise<void> {
    const { files, threads, budget, seams } = this.setup;
    const { since } = this;
    this.phase = 'slicing';
    await this.records?.close();
    this.records = undefined;
    const cuts = cutsOf(files, threads.count, since, seams);
    const evidence = files[0].survey.layout.rules?.evidence;
    this.slices = cuts.length + 1;
    this.parts = Array.from({ length: threads.count }, (_, thread) => {
      const turns = { cuts, thread, threads: threads.count, since };
      const taken = threads.ask(thread, 'take', {
        ...turns,
        budget,
        seams,
        evidence,
        files: rangesToRead(files, turns),
      });
      const parts = Array.from({ length: AHEAD }, () => threads.ask(thread, 'next'));
      const first = parts[0];
      parts[0] = taken.then(() => first);
      parts[0].catch(() => {});
      return parts;
    });
  }

  private async takePart(): Promise<boolean> {
    const { threads, context, files, tell, onTakeOver } = this.setup;
    if (this.slice === this.slices) return false;
    const thread = this.slice % threads.count;
    let part: Part;
    try {
      part = await (this.parts[thread].shift() as Promise<Part>);
    } catch (error) {
      if (error instanceof ThreadDied || context.signal.aborted || this.phase === 'over') throw error;
      this.phase = 'alone';
      await threads.close();
      onTakeOver(messageOf(error));
      return true;
    }
    this.parts[thread].push(threads.ask(thread, 'next'));
    if (part.endsSlice) this.slice++;
    if (part.runs.length === 0) return true;
    tell(part);
    const table = part.hasMetComma && files.find(({ survey }) => survey.layout instanceof CsvLayout)?.survey.layout;
    if (table instanceof CsvLayout) table.family.numbers.hasMetComma = true;
    this.entries = part.runs.flatMap(entriesOf).reverse();
    for (const { count, newest } of part.runs) {
      this.given += count;
      this.newest = newest;
    }
    context.progress('reading', Math.round((this.size * this.given) / this.count), this.size);
    return true;
  }
}
