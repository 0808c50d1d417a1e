/** What a worker does for one Flink task. */
import type { StreamReject } from '../../../engine/runtime/options.ts';
import type { Pipeline } from '../../pipeline/description.ts';
import { type JobSettings, RESULTS } from '../dataflow.ts';
import type { Branch, Layout } from '../layout.ts';
import { rejectMessages } from '../results/messages.ts';
import type { Frame, Replies } from './frames.ts';

export interface TaskSetup {
  readonly pipeline: Pipeline;
  readonly settings: JobSettings;
  readonly options: Layout['options'];
  readonly branch: Branch;
  readonly replies: Replies;
  readonly warn: (message: string) => void;
}

export interface Task {
  restore(keyGroup: number, state: Buffer): void;
  /** Any request that the other methods are not for. */
  take(frame: Frame): void | Promise<void>;
  advance(watermark: number): void | Promise<void>;
  snapshot(): void;
}

/** The server that reads the results keeps it with its own. */
export function sendReject(reject: StreamReject, replies: Replies): void {
  replies.count(reject.kind);
  for (const message of rejectMessages(reject)) replies.message(RESULTS, message);
}
