/** From a query's algebra to its operators, through the passes in their order. */
import type { Query, TriplePattern } from '../language/algebra.ts';
import { EventTimes } from '../operators/event-times.ts';
import type { StepContext } from '../operators/step-context.ts';
import { buildAnswer, keepsBlankNodes, type Top } from './build/answer.ts';
import { Assembly, type Outline } from './build/assembly.ts';
import { Builder } from './build/build.ts';
import { readsEventTime } from './build/extend.ts';
import { allTriples } from './build/scans.ts';
import { type Wiring, wire } from './build/wiring.ts';
import { type ModelUse, modelUse } from './model-use.ts';
import { childrenOf, type Node, type NodeOf, someNode } from './node.ts';
import { decorrelate } from './passes/decorrelate.ts';
import { formStars } from './passes/form-stars.ts';
import { fuseMapping } from './passes/fuse-mapping.ts';
import { orderJoins } from './passes/order-joins.ts';
import { pushFilters } from './passes/push-filters.ts';
import { resolveGraphs } from './passes/resolve-graphs.ts';
import { warnOfUnbound } from './passes/warn-of-unbound.ts';
import { Planning, type PlanOptions, type PlanWindow } from './planning.ts';
import { unfoldClasses } from './rules/unfold-classes.ts';
import { type Division, divide } from './split/divide.ts';
import { type Routing, route } from './split/route.ts';
import { type Slicing, slice } from './split/slicing.ts';
import { type Split, type Splitting, splitCalls } from './split/split-calls.ts';
import { splitLines } from './split/split-lines.ts';

export interface Plan extends Omit<Top, 'flow'>, Wiring {
  /** For each window, the triple patterns that it can match. */
  readonly patterns: readonly (readonly TriplePattern[])[];
  /** False where successive windows share no element, so that the operators are emptied and nothing is taken back. */
  readonly incremental: boolean;
  readonly keyedOnArrival: boolean;
  readonly keyedOnEntry: boolean;
  readonly trainsOnEntry: boolean;
  readonly models: ModelUse;
  /** Defined where workers make its keyed calls. */
  readonly split: Split | undefined;
  /** Where it divides into a partial stage and a merge, or why it does not. */
  readonly division: Division | string;
  /** What workers that read slices of time hand over, or why they cannot. */
  readonly slicing: Slicing | string;
  /** How it splits by a key into sides and a merge, or why it does not. */
  readonly routing: Routing | string;
  readonly explanation: readonly string[];
}

export function planQuery(
  query: Pick<Query, 'pattern' | 'form' | 'operator'>,
  options: PlanOptions,
  context: StepContext,
  splitting?: Splitting,
): Plan {
  const planning = new Planning(options);
  const resolved = resolveGraphs(options.reasoning?.isOwl ? unfoldClasses(query.pattern) : query.pattern, planning);
  let node = decorrelate(resolved, planning);
  warnOfUnbound(node, planning);
  if (options.tune) node = fuseMapping(node, planning);
  node = formStars(node, planning);
  node = orderJoins(node);
  if (options.tune) node = pushFilters(node);

  const models = modelUse(node, planning);
  const assembly = new Assembly(planning, context, !startsAfresh(node, planning, keepsBlankNodes(query)), models);
  const outlines = someNode(node, (part) => readsEventTime(part, planning)) ? indexEventTimes(assembly) : [];
  const { flow, ...top } = buildAnswer(query, node as NodeOf<'select'>, assembly, new Builder(assembly).build);
  const calls = splitCalls(assembly, splitting);
  const { split } = calls;
  const division = divide(node, assembly);
  const routed = split === undefined ? route(node, assembly) : 'workers make its keyed calls';
  const routing = typeof routed === 'string' ? routed : routed.routing;
  const { feeds, incremental, keyedOnArrival, keyedOnEntry } = assembly;
  return {
    ...top,
    ...wire(assembly, split, routed),
    split,
    division,
    slicing: slice(node, assembly, division),
    routing,
    patterns: feeds.map((_, window) => patternsOn(resolved, window)),
    incremental,
    keyedOnArrival,
    keyedOnEntry,
    trainsOnEntry: assembly.trainsOnEntry,
    models,
    explanation: [
      ...summary(assembly),
      ...(planning.oneShot ? [] : splitLines(calls, splitting?.workers.count, division, routing)),
      ...[...flow.outlines, ...outlines].flatMap(outlineLines),
      ...[...planning.notes].map((note) => `note: ${note}`),
    ],
  };
}

function patternsOn(node: Node, window: number): TriplePattern[] {
  if (node.type === 'triple') return node.windows.includes(window) ? [node.pattern] : [];
  return childrenOf(node).flatMap((child) => patternsOn(child, window));
}

function startsAfresh(root: Node, { oneShot, options }: Planning, needsLastRows: boolean): boolean {
  if (oneShot) return true;
  if (!areDisjoint(options.windows)) return false;
  // A keyed function must see a row as new when its window is, so here this is meaning and not only speed.
  if (someNode(root, (node) => node.type === 'extend' && node.timing === 'keyed')) return true;
  const scansStatics = (node: Node): boolean =>
    (node.type === 'lookup' && node.input === undefined) ||
    (node.type === 'star' && node.triples.some(({ stored }) => stored));
  return options.tune && !needsLastRows && !someNode(root, scansStatics);
}

/** Whether no element is ever in two reports. */
function areDisjoint(windows: readonly PlanWindow[]): boolean {
  const [{ shape: first }] = windows;
  if (first.kind === 'time') {
    return (
      first.range <= first.step &&
      windows.every(({ shape }) => shape.kind === 'time' && shape.range === first.range && shape.step === first.step)
    );
  }
  if (windows.length > 1 || first.kind === 'landmark' || first.kind === 'trailing') return false;
  return first.kind !== 'count' || first.size <= first.step;
}

function indexEventTimes(assembly: Assembly): readonly Outline[] {
  const triples = allTriples('time', assembly);
  if (triples === undefined) return [];
  const index = new EventTimes();
  assembly.sharing.eventTimes.push(index);
  assembly.context.eventTime = (subject, predicate, object) => index.newest(subject, predicate, object);
  return assembly.add(index, [triples], [], 'event times, by subject').outlines;
}

function summary({ planning, fused, paned, incremental }: Assembly): string[] {
  if (planning.oneShot) return ['path: one-shot'];
  const path = fused
    ? `tuned (mapping fused into the query${paned ? ', panes' : ''})`
    : `general${paned ? ' (panes)' : ''}`;
  return [
    `path: ${path}`,
    `each report: ${incremental ? 'follows what entered and left' : 'starts afresh, since windows do not overlap'}`,
  ];
}

function outlineLines({ label, inputs }: Outline): string[] {
  return [label, ...inputs.flatMap(outlineLines).map((line) => `  ${line}`)];
}
