/** Operators for patterns on static data. */
import type { Slot } from '../../language/algebra.ts';
import { variablesOf } from '../../language/variables.ts';
import { CachedLookup } from '../../operators/cached-lookup.ts';
import { Lookup } from '../../operators/lookup.ts';
import { PathWalk } from '../../operators/path-walk.ts';
import { Probe, type ProbeStep } from '../../operators/probe.ts';
import { cursorOver, type StaticGraphs } from '../../operators/static-graphs.ts';
import { StaticScan } from '../../operators/static-scan.ts';
import { WatchedLookup } from '../../operators/watched-lookup.ts';
import type { Quad } from '../../terms/row.ts';
import type { Term } from '../../terms/term.ts';
import type { NodeOf } from '../node.ts';
import { type OrderedStep, orderLookups } from '../passes/order-lookups.ts';
import { narrowed } from '../passes/restrictions.ts';
import { bound, intersection } from '../variables.ts';
import { type Assembly, type Build, type Flow, positions } from './assembly.ts';
import { modeText, outcomeOf, outputOf } from './joins.ts';

export function buildLookup(node: NodeOf<'lookup'>, needed: readonly string[], assembly: Assembly, build: Build): Flow {
  const own = node.steps.flatMap(bound);
  const mentioned = [...own, ...node.conditions.flatMap(variablesOf)];
  const input = node.input && build(node.input, [...needed, ...mentioned]);
  const given = intersection(input?.columns ?? [], mentioned);
  const slots = { columns: [...new Set([...given, ...own])] };
  const known = node.input === undefined ? [] : intersection(given, own);
  const ordered = orderLookups(node, known, (expression) => assembly.expression(expression, [])([]));
  const probe = new Probe(
    ordered.flatMap((step) => [...candidateSteps(step, slots.columns), probeStep(step, slots.columns, assembly)]),
    slots.columns.length,
  );
  const text = `{ ${ordered.map((step) => stepText(step, assembly)).join(' . ')} }`;
  const changes = probe.mutable && assembly.incremental;
  if (input === undefined) {
    const columns = intersection(slots.columns, needed);
    const scan = new StaticScan(probe, positions(slots, columns), assembly.incremental);
    return assembly.add(scan, [], columns, `scan static data ${text}`, { retracts: changes });
  }
  const { columns, layout } = outputOf(input, slots, node.mode, needed);
  const plan = { ...layout, probe, key: positions(input, given), outcome: outcomeOf(node.mode) };
  const label = `${node.mode === undefined ? '' : `${modeText(node.mode, assembly)} `}look-up ${text}`;
  const { tune, windows } = assembly.planning.options;
  // A live job goes on from its checkpoint even if its data has been edited. A row must then take back what it gave.
  const outlivesData = input.retracts && windows.some(({ facts }) => facts.live);
  if (tune && !probe.mutable && !outlivesData && input.windows.length > 0)
    return assembly.add(new CachedLookup(plan), [input], columns, label);
  // The rows of a landmark are never taken back, so a change applies only to its later elements.
  if (!outlivesData && (!changes || (!input.retracts && input.windows.length > 0)))
    return assembly.add(new Lookup(plan, assembly.planning.oneShot), [input], columns, label);
  return assembly.add(new WatchedLookup(plan), [input], columns, `${label}, keeps its input to follow changes`, {
    retracts: true,
  });
}

function candidateSteps({ step, candidates }: OrderedStep, columns: readonly string[]): ProbeStep[] {
  if (candidates === undefined) return [];
  const quads = candidates.terms.map(everywhere);
  return [
    {
      graphs: step.scope.statics as StaticGraphs,
      positions: [columns.indexOf(candidates.variable), undefined, undefined, undefined],
      open: () => cursorOver(quads),
      conditions: [],
    },
  ];
}

function everywhere(term: Term): Quad {
  return [term, term, term, term];
}

function probeStep(
  { step, range, limits, conditions }: OrderedStep,
  columns: readonly string[],
  assembly: Assembly,
): ProbeStep {
  const graphs = step.scope.statics as StaticGraphs;
  const { graph } = step.scope;
  const common = { graphs, conditions: conditions.map((condition) => assembly.condition(condition, columns)) };
  const place = (...slots: (Slot | undefined)[]): ProbeStep['positions'] =>
    slots.map((slot) => (typeof slot === 'string' ? columns.indexOf(slot) : slot));
  if (step.type === 'triple') {
    const { subject, predicate, object } = step.pattern;
    const values = limits.map(({ expression }) => assembly.expression(expression, columns));
    const open: ProbeStep['open'] = (s, p, o, g, row) => {
      let within = o === undefined ? range : undefined;
      // One subject has too few values to be worth working out a range for.
      if (o === undefined && s === undefined)
        for (let i = 0; i < limits.length; i++) within = narrowed(within, limits[i].operator, values[i](row));
      return graphs.match(s, p, o, g, within);
    };
    return { ...common, positions: place(subject, predicate, object, graph), open };
  }
  if (step.type === 'graphs') {
    const open: ProbeStep['open'] = (_s, _p, _o, g) => cursorOver(graphs.names(g).map(everywhere));
    return { ...common, positions: place(undefined, undefined, undefined, graph), open };
  }
  const { subject, path, object } = step;
  const betweenVariables = typeof subject === 'string' && typeof object === 'string';
  function* walk(s: Term | undefined, o: Term | undefined, g: Term | undefined): Iterable<Quad> {
    for (const name of graph === undefined ? [undefined] : graphs.names(g))
      yield* new PathWalk(graphs, name).solutions(path, s, o, betweenVariables);
  }
  return {
    ...common,
    positions: place(subject, undefined, object, graph),
    open: (s, _, o, g) => cursorOver(walk(s, o, g)),
  };
}

function stepText(
  { step, range, limits, candidates, conditions }: OrderedStep,
  { planning: { wording } }: Assembly,
): string {
  const { graph } = step.scope;
  let text = '';
  if (step.type === 'triple')
    text = wording.triple(step.pattern) + (range === undefined && limits.length === 0 ? '' : ' (by range)');
  else if (step.type === 'path')
    text = `${wording.slot(step.subject)} ${wording.path(step.path)} ${wording.slot(step.object)}`;
  if (candidates !== undefined) text += ` (for each listed ${wording.slot(candidates.variable)})`;
  if (graph !== undefined) text = `GRAPH ${wording.slot(graph)} { ${text} }`;
  return [text, ...conditions.map((condition) => `FILTER(${wording.expression(condition)})`)].join(' ');
}
