/** What the reader of a stream's files and its threads send each other. A thread answers each request, in order. */

import type { DataFault } from '../../../engine/mapping/rml-term-maps.ts';
import type { Reject } from '../../../engine/runtime/source.ts';
import type { Seams } from '../../../engine/runtime/split/seams.ts';
import type { Block, Position } from '../../file/blocks.ts';
import type { Location } from '../../file/locations.ts';
import type { FileSourceOptions } from '../../file/source.ts';
import type { Survey } from '../../file/survey.ts';
import type { Evidence } from '../../formats/time-rules.ts';
import type { PackedError } from '../messages.ts';
import type { SideSetup } from '../sides/side.ts';
import type { Turn } from '../sides/turns.ts';
import type { Recipe } from './recipe.ts';

export interface FilesSetup {
  readonly recipe: Recipe;
  readonly format: FileSourceOptions;
  /** `like` is the number of the first file that has the same layout. */
  readonly files: readonly { readonly location: Location; readonly rank: number; readonly like: number }[];
  readonly blockSize: number;
}

/** Bytes of a file. Each end stands for the first start of a line from there on. */
export interface Stretch {
  readonly file: number;
  readonly start: number;
  readonly end: number;
}

/** Read on the guess that its stretch starts at a rest, so its lines and ticks count from there. */
export interface GuessedBlock extends Block {
  /** Undefined if what it has to tell depends on what lies before it. It must then be read again. */
  readonly rejects: readonly Reject[] | undefined;
}

export interface SurveyedStretch {
  readonly blocks: readonly GuessedBlock[];
  /** That of the partition, if the stretch starts the file. */
  readonly id: string;
  readonly compressed: boolean;
}

/** Consecutive blocks that a thread must read. */
export interface Range {
  readonly from: Position;
  readonly end: number;
  readonly count: number;
}

/** Slice i is the time from `cuts[i - 1]` up to `cuts[i]`. Of n threads, thread k takes each n-th slice from the k-th on. */
export interface Share {
  readonly cuts: readonly number[];
  readonly thread: number;
  readonly threads: number;
  /** Entries before this time are left out. */
  readonly since: number;
  readonly budget: number;
  readonly seams: Seams | undefined;
  readonly evidence: Evidence | undefined;
  readonly files: readonly {
    readonly file: number;
    readonly id: string;
    readonly survey: Omit<Survey, 'partition' | 'layout'>;
    readonly ranges: readonly Range[];
  }[];
}

/** What the queries make of some consecutive entries, which the engine merges in one go. */
export interface Run {
  readonly count: number;
  readonly oldest: number;
  readonly newest: number;
  readonly panes: readonly { readonly time: number; readonly query: string; readonly bytes: Uint8Array }[];
}

/** A slice, or as much of one as is worth a message. */
export interface Part {
  readonly endsSlice: boolean;
  /** None is empty. */
  readonly runs: readonly Run[];
  readonly failures: readonly { readonly name: string; readonly message: string; readonly thrown: PackedError }[];
  readonly faults: readonly Omit<DataFault, 'source'>[];
  readonly hasMetComma: boolean;
}

export type Troubles = Pick<Part, 'failures' | 'faults'>;

export interface Requests {
  plan(): void;
  survey(stretches: readonly Stretch[], evidence: Evidence | undefined): SurveyedStretch[];
  take(share: Share): void;
  next(): Part;
  /** These two are asked in place of the others, where the queries split by a key. */
  planSide(setup: SideSetup): void;
  turn(): Turn & Troubles;
}

export type Request = readonly [name: keyof Requests, ...args: unknown[]];
export type Answer = { readonly value: unknown } | { readonly error: PackedError };
