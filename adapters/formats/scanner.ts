/**
 * What all formats have in common. A scanner turns the bytes in its buffer into entries, whether they come from a
 * file, a pipe or a message, and is itself the entry that it is at, so that reading allocates nothing.
 *
 * Invariant: an entry's bytes, its time and its layout are all that is needed to read it again.
 */
import type { DataRecord } from '../../engine/mapping/record.ts';
import type { Entry, Partition, SourceContext, SourceDescription } from '../../engine/runtime/source.ts';
import type { Triple } from '../../engine/terms/row.ts';
import type { Term } from '../../engine/terms/term.ts';
import type { Block } from './bytes.ts';
import type { LineBuffer } from './line-buffer.ts';
import type { TimeRules } from './time-rules.ts';

export type ScanContext = Pick<SourceContext, 'predicates' | 'reject' | 'warn'>;

/** For input that is read more than once, so that each of its faults is reported by one pass only. */
export function quiet(predicates?: readonly Term[]): ScanContext {
  return { predicates, reject: () => {}, warn: () => {} };
}

export const NO_PARTITION: Partition = { id: '', label: '', rank: 0 };
export const NOT_UTF8 = 'the text is not UTF-8; convert it, for example with iconv -f windows-1252 -t utf-8';

/** A format with all that is fixed for an input: separator, header, time field. Inputs that agree share one. */
export interface Layout extends SourceDescription {
  /** The line that names the fields, or nothing. */
  readonly header: string;
  /** The one field that holds event time, even where it is too like another to be the `timeField`. */
  readonly timeName?: string;
  /** For records, how they get their times. */
  readonly rules?: TimeRules;
  scanner(lines: LineBuffer, partition: Partition, context: ScanContext): Scanner;
}

/** An entry as bytes: those from `start` to `end` in `lines`, without the last line end. */
export interface RawEntry {
  readonly time: number;
  readonly partition: Partition;
  readonly offset: number;
  readonly layout: Layout;
  readonly lines: Block;
  readonly start: number;
  readonly end: number;
}

/** What a scanner remembers between two entries, where that is little enough for another to go on from. */
export interface Rest {
  /** How many records have been counted for `--interval`. */
  readonly ticks: number;
  /** The last time, in a zone where that settles the hour which repeats. Otherwise NaN. */
  readonly near: number;
  /** The line at which the entry in hand starts, if it has read on from there. */
  readonly line?: number;
}

/** Entries that were passed over, and the bytes of their text. */
export interface Repeats {
  readonly count: number;
  readonly size: number;
}

export abstract class Scanner implements Entry, RawEntry {
  time = Number.NaN;
  offset = 0;
  start = 0;
  end = 0;
  hasRejected = false;
  abstract readonly layout: Layout;
  abstract readonly record: DataRecord | undefined;
  abstract readonly triples: readonly Triple[] | undefined;

  constructor(
    readonly lines: LineBuffer,
    public partition: Partition,
    protected readonly context: ScanContext,
  ) {}

  /** Moves to the next entry, and reports what it has to skip. False when the buffer holds no further whole one. */
  abstract advance(): boolean;
  abstract name(): Term | undefined;
  abstract keep(): Entry;

  /** After `advance` has given true, it may pass over entries that follow and have the same time. Valid until the next call. */
  passRepeats(): Repeats | undefined {
    return undefined;
  }

  /** As in a `Rest`, at any time. */
  get ticks(): number {
    return 0;
  }

  /** After `advance` has given false. Undefined if the scanner remembers more. */
  rest(): Rest | undefined {
    return undefined;
  }

  resume(_rest: Rest): void {}

  text(): string {
    return this.lines.text(this.start, this.end);
  }

  /** Becomes an entry that a scanner of the same layout has given. A line end must stand at its `end`. */
  replay(entry: Omit<RawEntry, 'layout'>): void {
    this.lines.show(entry.lines, entry.start, entry.end, entry.offset);
    this.partition = entry.partition;
    this.advance();
  }

  protected reject(reason: string, line: number = this.offset, text: string = this.text()): void {
    this.hasRejected = true;
    this.context.reject({ place: { file: this.partition.label, line }, reason, text });
  }
}
