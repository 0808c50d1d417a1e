/** What a running query does when a report is due. That depends on its part: it answers, is a site, or is a side. */
import type { Query } from '../../language/algebra.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Schedule } from '../../time/schedule.ts';
import type { Instant } from '../../time/window.ts';
import type { AnswerShape, Report } from '../sink.ts';
import type { Sites } from '../source.ts';
import type { Evaluation } from './evaluation.ts';
import type { ReportNames } from './report-names.ts';
import type { WindowInput } from './window-input.ts';

/** What a step has made. Where workers make the query's keyed calls, it is known only in the last stage. */
export interface Made {
  /** Undefined if there is nothing to report. */
  report: Report | undefined;
}

/** Each promise that it gives is awaited before it goes on. */
export type Stepping = Iterator<Promise<void>, Made>;

export type Steps = (instant: Instant) => Stepping;

export interface StepParts {
  readonly name: string;
  readonly query: Query;
  readonly reportEmpty: boolean;
  readonly shape: AnswerShape;
  readonly plan: Plan;
  readonly inputs: readonly WindowInput[];
  readonly schedule: Schedule;
  readonly evaluation: Evaluation;
  readonly names: ReportNames;
  /** Defined where it merges what sites send. */
  readonly sites: Sites | undefined;
  /** Does the work once the operators have done all that they were told so far. */
  afterSteps(work: () => void): void;
}
