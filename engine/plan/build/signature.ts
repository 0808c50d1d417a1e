/**
 * What a snapshot knows of a plan. A plan with another signature would misread its state, and is never given it.
 *
 * An operator is described by its kind, its columns and the descriptions of its inputs, and not by when it was built.
 * Invariant: signatures are in users' checkpoints, so a query's stays the same in every release. test/release holds that.
 */
import { createHash } from 'node:crypto';
import { ChangedAnswer, StreamedAnswer, WholeAnswer } from '../../operators/answer.ts';
import { CallOrder } from '../../operators/call-order.ts';
import { Closure } from '../../operators/closure.ts';
import { Describe } from '../../operators/describe.ts';
import { Distinct } from '../../operators/distinct.ts';
import { ElementJoin } from '../../operators/element-join.ts';
import { EventTimes } from '../../operators/event-times.ts';
import { Extend } from '../../operators/extend.ts';
import { Filter } from '../../operators/filter.ts';
import { FusedScan } from '../../operators/fused-scan.ts';
import { Group } from '../../operators/group.ts';
import { Join } from '../../operators/join.ts';
import { Lookup } from '../../operators/lookup.ts';
import type { Operator } from '../../operators/operator.ts';
import { OuterJoin } from '../../operators/outer-join.ts';
import { PaneGroup } from '../../operators/pane-group.ts';
import { PerReport } from '../../operators/per-report.ts';
import { Project } from '../../operators/project.ts';
import { Reason } from '../../operators/reason.ts';
import { ReasonInlet } from '../../operators/reason-inlet.ts';
import { Remembered } from '../../operators/remembered.ts';
import { Service } from '../../operators/service.ts';
import { Slice } from '../../operators/slice.ts';
import { Star } from '../../operators/star.ts';
import { StaticScan } from '../../operators/static-scan.ts';
import { Take } from '../../operators/take.ts';
import { Construct } from '../../operators/template.ts';
import { TimedStar } from '../../operators/timed-star.ts';
import { TripleScan } from '../../operators/triple-scan.ts';
import { Unfold } from '../../operators/unfold.ts';
import { Values } from '../../operators/values.ts';
import { WatchedLookup } from '../../operators/watched-lookup.ts';
import { WindowRows } from '../../operators/window-rows.ts';
import type { Assembly } from './assembly.ts';

/** A class may be renamed, and its kind may not. A subclass that is not listed keeps what its superclass does. */
const KINDS = new Map<unknown, string>([
  [CallOrder, 'call-order'],
  [ChangedAnswer, 'changed-answer'],
  [Closure, 'closure'],
  [Construct, 'construct'],
  [Describe, 'describe'],
  [Distinct, 'distinct'],
  [ElementJoin, 'element-join'],
  [EventTimes, 'event-times'],
  [Extend, 'extend'],
  [Filter, 'filter'],
  [FusedScan, 'fused-scan'],
  [Group, 'group'],
  [Join, 'join'],
  [Lookup, 'lookup'],
  [OuterJoin, 'outer-join'],
  [PaneGroup, 'pane-group'],
  [PerReport, 'per-report'],
  [Project, 'project'],
  [Reason, 'reason'],
  [ReasonInlet, 'reason-inlet'],
  [Remembered, 'remembered'],
  [Service, 'service'],
  [Slice, 'slice'],
  [Star, 'star'],
  [StaticScan, 'static-scan'],
  [StreamedAnswer, 'streamed-answer'],
  [Take, 'take'],
  [TimedStar, 'timed-star'],
  [TripleScan, 'triple-scan'],
  [Unfold, 'unfold'],
  [Values, 'values'],
  [WatchedLookup, 'watched-lookup'],
  [WholeAnswer, 'whole-answer'],
  [WindowRows, 'window-rows'],
]);

export interface Signed {
  readonly signature: string;
  /** For each flow, the number under which a snapshot holds its operator's state: its place among the descriptions. */
  readonly owners: readonly number[];
}

export function sign({ flows, inputs, incremental, planning }: Assembly): Signed {
  const described = new Map<Operator, string>();
  for (const { operator, columns, retracts, windows } of flows) {
    const below = inputs.get(operator)?.map((input) => described.get(input));
    described.set(operator, hashOf([kindOf(operator), columns, retracts, windows, below]));
  }
  // Operators that are described alike stay in the order of the query's text.
  const sorted = [...described].sort(([, a], [, b]) => Number(a > b) - Number(a < b));
  const places = new Map(sorted.map(([operator], place) => [operator, place]));
  return {
    signature: hashOf([
      incremental,
      sorted.map(([, description]) => description),
      planning.options.reasoning?.fingerprint,
    ]),
    owners: flows.map(({ operator }) => places.get(operator) as number),
  };
}

function kindOf(operator: Operator): string {
  for (let type = operator.constructor; type !== null; type = Object.getPrototypeOf(type)) {
    const kind = KINDS.get(type);
    if (kind !== undefined) return kind;
  }
  throw new Error(`${operator.constructor.name} needs a kind in engine/plan/build/signature.ts`);
}

function hashOf(parts: readonly unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}
