/** What a kind of location gives to a pipeline: sources, and destinations for results. */
import type { AnswerShape, Report, Sink, StreamElement } from '../../engine/runtime/sink.ts';
import type { Source } from '../../engine/runtime/source.ts';
import type { Payload } from '../message/payload.ts';
import type { WorkerPool } from '../workers/pool.ts';
import type { Pipeline, StreamDescription, Target } from './description.ts';
import type { StoreDestination } from './store-destination.ts';

/** The job that a source or destination is part of. */
export interface Surroundings {
  /** Undefined if the pipeline has none. */
  readonly store: StoreDestination | undefined;
  /** Whether the job is a server's. */
  readonly serves: boolean;
  /** Where the job takes checkpoints: the store's folder, which exists once this has resolved. */
  recoveryFolder(): Promise<string | undefined>;
  /** In a server: whether a stream or query of that name writes to the store. */
  readonly stores?: (name: string) => boolean;
  /** Called before the streams or queries of these names open their file. Tells whether they add to it. */
  readonly claimFile?: (path: string, writers: readonly string[]) => boolean;
  /** Once the job runs, if it has any. */
  readonly workers?: () => WorkerPool | undefined;
  warn(message: string): void;
  /** Stops the job. Undefined if it is not to run. */
  readonly signal?: AbortSignal;
  /** Called before each write to a terminal. */
  readonly beforePrint?: () => void;
}

/** A query or a stream that writes to a destination. A stream has no shape. */
export interface Writer {
  readonly name: string;
  readonly shape?: AnswerShape;
  /** Whether its rows go out as JSON records with nothing but their variables. */
  readonly bare?: boolean;
}

/** One place that results go to. Its sinks create nothing until they are opened. */
export interface Destination {
  reports(name: string, shape: AnswerShape): Sink<Report>;
  elements(name: string): Sink<StreamElement>;
  /** For `quadrill replay`. Where this is missing or gives nothing, records are lifted and go as elements. */
  records?(): RecordSink | undefined;
  /** For a site: sends each payload as it is. */
  messages?(): Sink<Payload>;
}

/** A raw record, ready to be sent. */
export interface RecordMessage {
  /** A JSON object, on one line. */
  readonly bytes: Buffer;
  /** The same whenever that record is sent. */
  readonly id: string;
  readonly time: number;
  /** The text of a top-level field, if it has one. */
  field(name: string): string | undefined;
}

export interface RecordSink extends Sink<RecordMessage> {
  /** Those that it will ask for, so that a wrong name is found before anything is sent. */
  readonly fields?: readonly string[];
}

/** How a destination is doing. The counts are of results, and but for `waiting` since the server started. */
export interface Delivery {
  readonly location: string;
  readonly delivered?: number;
  readonly waiting?: number;
  readonly lost?: number;
  readonly failure?: string;
}

export interface ReportingSink<T> extends Sink<T> {
  /** Once it is open. */
  delivery?(): Delivery;
}

export interface DestinationContext extends Surroundings {
  readonly pipeline: Pipeline;
  /** All that write there. */
  readonly writers: readonly Writer[];
}

/** Both calls check what they are given, and touch nothing outside the process. */
export interface Adapter {
  source(stream: StreamDescription, pipeline: Pipeline, surroundings: Surroundings): Source;
  destination(target: Target, context: DestinationContext): Destination;
}
