/** A stream's source while it is open: its cursor and, if it is live, the sequencer that orders what it gives. */
import type { Saved } from '../../terms/saved.ts';
import type { DeclaredStream } from '../network/declarations.ts';
import type { Counts, EngineOptions, StreamReject } from '../options.ts';
import { type Cursor, type Entry, placeOf, type Reject } from '../source.ts';
import { type DividingContext, onOneThread, type StreamDivision } from '../split/stream-division.ts';
import { neededPredicates } from '../stream/needed-statements.ts';
import type { Stream } from '../stream/stream.ts';
import { Follower } from './follower.ts';
import { Sequencer } from './sequencer.ts';

export type SourceState = [position: Saved, sequencer: Saved];

export interface InputSetup {
  readonly declared: DeclaredStream;
  readonly stream: Stream;
  readonly options: EngineOptions;
  readonly division: StreamDivision | string | undefined;
  readonly restored: { readonly state: SourceState | undefined; readonly advances: readonly Saved[] } | undefined;
  readonly onReject: (reject: StreamReject) => void;
  readonly onProgress: (progress: Counts['progress']) => void;
  readonly noteAdvances: () => void;
}

export const DEFAULT_IDLE = 5000;
const UNOPENED: Cursor = { next: () => undefined, fill: async () => false, close: async () => {} };

export class Input {
  readonly declared: DeclaredStream;
  readonly stream: Stream;
  cursor = UNOPENED;
  sequencer: Sequencer | undefined = undefined;
  /** In place of a sequencer, where another stream's clock times this one. */
  readonly follower: Follower | undefined;
  failure: { readonly thrown: unknown } | undefined = undefined;
  private readonly first: number;
  private readonly aborter = new AbortController();

  constructor(private readonly setup: InputSetup) {
    this.declared = setup.declared;
    this.stream = setup.stream;
    this.first = setup.stream.sequence;
    const { stream, restored, options } = setup;
    const warn = (message: string): void => options.onWarning?.(message);
    this.follower =
      stream.leader && new Follower(stream, stream.leader, restored?.state?.[1], restored?.advances ?? [], warn);
  }

  /** How many entries its stream has taken in this run. */
  get read(): number {
    return this.stream.sequence - this.first;
  }

  /** What puts a live source's entries in their places. */
  get orderer(): Sequencer | Follower | undefined {
    return this.stream.live ? (this.follower ?? this.sequencer) : undefined;
  }

  async open(): Promise<void> {
    const { declared, stream, options, restored, division, onProgress, noteAdvances } = this.setup;
    const { source, lateness = 0, idle = DEFAULT_IDLE } = declared.options;
    const warn = (message: string): void => options.onWarning?.(message);
    if (typeof division === 'string') warn(onOneThread(stream.name, division));
    const context: DividingContext = {
      fields: stream.lifting.fields,
      optionalFields: stream.lifting.optionalFields,
      predicates: neededPredicates(stream, options),
      tune: options.tune,
      named: stream.lifting.asked,
      reject: (reject) => this.reject(reject),
      warn,
      progress: (step, done, total) => onProgress({ step, done, total }),
      signal: this.aborter.signal,
      resume: restored?.state?.[0],
      division: typeof division === 'string' ? undefined : division,
    };
    this.cursor = await source.open(context);
    if (!this.isResumable) this.follower?.forgetOffsets();
    if (!source.live || this.follower !== undefined) return;
    const noted = this.isResumable && options.onAdvances !== undefined;
    this.sequencer = new Sequencer(stream, { lateness, idle, warn, noteAdvances: noted ? noteAdvances : undefined });
    if (this.isResumable) this.sequencer.load(restored?.state?.[1], restored?.advances ?? []);
    else this.sequencer.remember(restored?.state?.[1]);
  }

  rejectEntry(entry: Entry, reason: string): void {
    this.reject({ place: placeOf(entry), reason, text: entry.text() });
  }

  save(): SourceState | undefined {
    const { cursor, orderer } = this;
    if (cursor === UNOPENED) return this.setup.restored?.state;
    return orderer && [cursor.position?.(orderer.needed()), orderer.save()];
  }

  /** At a stop, so that no entry is lost that the source could not give again. */
  handOver(): void {
    if (!this.isResumable) this.orderer?.empty();
  }

  abort(): void {
    this.aborter.abort();
  }

  get isResumable(): boolean {
    return this.cursor.position !== undefined;
  }

  private reject(reject: Reject): void {
    this.setup.onReject({ ...reject, stream: this.stream.name, kind: 'rejected' });
  }
}
