/**
 * Pass: orders the steps of a look-up by how many quads each is likely to give for a row. Comparisons become range
 * scans, and a variable that a filter allows only a few terms is looked up with each.
 */
import type { Value } from '../../functions/definition.ts';
import type { Expression, Slot } from '../../language/algebra.ts';
import { termOf, variablesOf } from '../../language/variables.ts';
import type { StaticGraphs } from '../../operators/static-graphs.ts';
import type { ValueRange } from '../../terms/dataset.ts';
import type { Term } from '../../terms/term.ts';
import type { NodeOf, StaticStep, TripleNode } from '../node.ts';
import { bound, intersection } from '../variables.ts';
import { candidatesFor, type Limit, limitsOn, narrowed } from './restrictions.ts';

/** One way to take a step. */
interface Access {
  readonly step: StaticStep;
  /** What constants say of the object. */
  readonly range: ValueRange | undefined;
  /** What the row so far says of it. */
  readonly limits: readonly Limit[];
  /** The variable is bound to each of the terms in turn, before the step. */
  readonly candidates?: { readonly variable: string; readonly terms: readonly Term[] };
}

export interface OrderedStep extends Access {
  /** The conditions that can be judged once this step is done. */
  readonly conditions: readonly Expression[];
}

/** What a path is taken to give from a known end, and from none. */
const PATH_FROM_NODE = 20;
const PATH_FROM_NOWHERE = 1e12;
/** The share of the quads that is taken to lie within limits which are not known yet. */
const WITHIN_LIMITS = 0.1;
const SAMPLED_CANDIDATES = 8;

export function orderLookups(
  node: NodeOf<'lookup'>,
  known: readonly string[],
  evaluate: (constantExpression: Expression) => Value,
): OrderedStep[] {
  const rest = node.steps.map((step) => constantAccess(step, node.conditions, evaluate));
  const ordered: OrderedStep[] = [];
  const settled: string[] = [];
  const isReady = (expression: Expression): boolean =>
    variablesOf(expression).every(
      (variable) => settled.includes(variable) || !rest.some(({ step }) => bound(step).includes(variable)),
    );
  let conditions = node.conditions;
  while (rest.length > 0) {
    const variables = [...known, ...settled];
    const ways = rest.flatMap((access) => {
      const limits = access.limits.filter(({ expression }) => isReady(expression));
      return waysToTake({ ...access, limits }, variables, conditions);
    });
    const costs = ways.length === 1 ? [0] : ways.map((way) => cost(way, variables));
    const best = ways[costs.indexOf(Math.min(...costs))];
    rest.splice(
      rest.findIndex(({ step }) => step === best.step),
      1,
    );
    settled.push(...bound(best.step));
    const ready = conditions.filter(isReady);
    conditions = conditions.filter((condition) => !ready.includes(condition));
    ordered.push({ ...best, conditions: ready });
  }
  return ordered;
}

/** About how many solutions a step has by itself. */
export function sizeOfStep(step: StaticStep): number {
  return fanOut(step, [], undefined, undefined);
}

function constantAccess(
  step: StaticStep,
  conditions: readonly Expression[],
  evaluate: (expression: Expression) => Value,
): Access {
  let range: ValueRange | undefined;
  const limits: Limit[] = [];
  for (const limit of step.type === 'triple' ? limitsOn(step.pattern.object, conditions) : []) {
    if (variablesOf(limit.expression).length > 0) limits.push(limit);
    else range = narrowed(range, limit.operator, evaluate(limit.expression));
  }
  return { step, range, limits };
}

function waysToTake(access: Access, known: readonly string[], conditions: readonly Expression[]): Access[] {
  const listed = bound(access.step).flatMap((variable) => {
    const terms = known.includes(variable) ? undefined : candidatesFor(variable, conditions);
    return terms === undefined ? [] : [{ ...access, candidates: { variable, terms } }];
  });
  return [access, ...listed];
}

function cost({ step, range, limits, candidates }: Access, known: readonly string[]): number {
  let quads = 0;
  if (candidates === undefined) quads = fanOut(step, known, range, undefined);
  else {
    const { variable, terms } = candidates;
    const sample = terms.slice(0, SAMPLED_CANDIDATES);
    // A look-up that finds nothing is not free.
    for (const term of sample) quads += Math.max(0.5, fanOut(step, known, range, { variable, term }));
    quads *= terms.length / Math.max(1, sample.length);
  }
  if (step.type !== 'triple') return quads;
  if (limits.length > 0) quads *= WITHIN_LIMITS;
  const isCrossProduct = known.length > 0 && intersection(bound(step), known).length === 0;
  return isCrossProduct && quads > 1 ? quads * 1000 : quads;
}

function fanOut(
  step: StaticStep,
  known: readonly string[],
  range: ValueRange | undefined,
  given: { readonly variable: string; readonly term: Term } | undefined,
): number {
  const filled = (slot: Slot | undefined): Slot | undefined =>
    given !== undefined && slot === given.variable ? given.term : slot;
  const isKnown = (slot: Slot | undefined): boolean =>
    typeof filled(slot) !== 'string' || known.includes(slot as string);
  if (step.type === 'graphs') return isKnown(step.scope.graph) ? 1 : PATH_FROM_NOWHERE;
  if (step.type === 'path') return isKnown(step.subject) || isKnown(step.object) ? PATH_FROM_NODE : PATH_FROM_NOWHERE;
  const { subject, predicate, object } = step.pattern;
  return matchesOf(step, [subject, predicate, object, step.scope.graph].map(filled), known, range);
}

/** A variable that will be bound is given the value that it has in one matching quad, as a sample. */
function matchesOf(
  { scope }: TripleNode,
  slots: readonly (Slot | undefined)[],
  known: readonly string[],
  range: ValueRange | undefined,
): number {
  const graphs = scope.statics as StaticGraphs;
  const [subject, predicate, object, name] = slots.map(termOf);
  const isBound = slots.map((slot) => typeof slot === 'string' && known.includes(slot));
  if (!isBound.includes(true)) return graphs.estimate(subject, predicate, object, name, range);
  const sample = graphs.match(subject, predicate, object, name).next();
  if (sample === undefined) return 0;
  const [s, p, o, g] = slots.map((slot, i) => (isBound[i] ? sample[i] : termOf(slot)));
  // A step that can reject a row goes before one that only adds a column.
  return graphs.estimate(s, p, o, g) - (o !== undefined || range !== undefined ? 0.5 : 0);
}
