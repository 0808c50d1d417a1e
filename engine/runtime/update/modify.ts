/**
 * DELETE and INSERT (https://www.w3.org/TR/sparql11-update/#deleteInsert).
 *
 * Invariant: the result is as if WHERE had been answered in full, then every quad removed, then every quad added.
 */

import type { Pattern, QuadTemplate, Update, UpdateOperation } from '../../language/algebra.ts';
import { sameSlot, slotsOf } from '../../language/variables.ts';
import { patternsTested, patternsWithin } from '../../language/walk.ts';
import { instantiate } from '../../operators/template.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Quad, Row } from '../../terms/row.ts';
import { type OneShotOptions, planOnce, run } from '../query/one-shot.ts';
import { graphsOf } from '../query/static-data.ts';
import type { Changes } from './changes.ts';

export type Modify = Extract<UpdateOperation, { type: 'modify' }>;

export interface ModifyOptions extends OneShotOptions, Pick<Update, 'file' | 'base' | 'prefixes'> {
  /** Belongs to this operation of this run alone. Its blank nodes and random numbers follow from it. */
  readonly label: string;
}

export function planWhere({ where, using, with: graph }: Modify, options: ModifyOptions): Plan {
  const { data, union, file, base, prefixes, label } = options;
  let graphs = graphsOf(using, data, union === false ? 'apart' : 'united');
  if (graph !== undefined && using.from.length + using.fromNamed.length === 0) {
    // Unlike USING, WITH leaves the named graphs in sight.
    const { defaultGraph } = graphsOf({ from: [graph.value], fromNamed: [] }, data, 'hidden');
    graphs = { ...graphs, defaultGraph };
  }
  return planOnce({ pattern: where, form: { type: 'select' }, file, base, prefixes }, graphs, options, label);
}

/** For a WHERE that calls a service, which no transaction can wait for. */
export async function solveAhead(operation: Modify, options: ModifyOptions): Promise<Row[]> {
  const parts: Row[][] = [];
  for (const rows of run(planWhere(operation, options))) {
    if (rows instanceof Promise) await rows;
    else parts.push(rows);
  }
  return parts.flat();
}

export function modify(operation: Modify, changes: Changes, options: ModifyOptions, ahead?: readonly Row[]): void {
  let solutions = ahead ?? solve(planWhere(operation, options));
  if (options.tune === false || !removesOwnMatches(operation)) solutions = [...solutions];
  const { remove, insert, where } = operation;
  const quads = (template: readonly QuadTemplate[]): Iterable<Quad> =>
    instances(template, where.variables, solutions, options.label);
  changes.remove(quads(remove), options.union === false ? 'default' : 'all');
  changes.add(quads(insert));
}

export function callsService({ where }: Modify): boolean {
  return localParts(where).some(({ type }) => type === 'service');
}

/** Whether the answer depends on the dataset, apart from what services are sent. */
export function readsDataset({ where }: Modify): boolean {
  return localParts(where).some((part) =>
    part.type === 'bgp' ? part.triples.length > 0 : part.type === 'path' || part.type === 'graph',
  );
}

function* solve(plan: Plan): Iterable<Row> {
  // Only a service makes a plan wait.
  for (const rows of run(plan)) yield* rows as Row[];
}

function* instances(
  template: readonly QuadTemplate[],
  variables: readonly string[],
  solutions: Iterable<Row>,
  label: string,
): Iterable<Quad> {
  if (template.length === 0) return;
  const patterns = template.map((quad) =>
    [...slotsOf(quad), ...(quad.graph === undefined ? [] : [quad.graph])].map((slot) =>
      typeof slot === 'string' ? variables.indexOf(slot) : slot,
    ),
  );
  let count = 0;
  for (const solution of solutions) yield* instantiate(patterns, solution, `${label}_${count++}`);
}

/** Where each solution removes just the one triple that it matched, none can undo another, so none need be held. */
function removesOwnMatches({ remove, insert, where }: Modify): boolean {
  let pattern = where.input;
  while (pattern.type === 'graph' || pattern.type === 'filter') {
    if (patternsTested(pattern).length > 0) return false;
    pattern = pattern.input;
  }
  if (insert.length > 0 || remove.length !== 1 || pattern.type !== 'bgp' || pattern.triples.length !== 1) return false;
  const matched = slotsOf(pattern.triples[0]);
  return slotsOf(remove[0]).every((slot, i) => sameSlot(slot, matched[i]));
}

function localParts(pattern: Pattern): Pattern[] {
  return patternsWithin(pattern, ({ type }) => type !== 'service');
}
