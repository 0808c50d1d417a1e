/** The operator for a join of stars that one element answers alone, as under `[NOW]`. */
import type { Expression, TriplePattern } from '../../language/algebra.ts';
import { slotsOf, variablesOf } from '../../language/variables.ts';
import { ElementJoin, type JoinStep, type Link } from '../../operators/element-join.ts';
import { Filter } from '../../operators/filter.ts';
import type { Node, TripleNode } from '../node.ts';
import type { Planning } from '../planning.ts';
import { bound, intersection, isSubset } from '../variables.ts';
import type { Assembly, Flow } from './assembly.ts';
import { testOf } from './scans.ts';

interface Parts {
  readonly stars: readonly (readonly TriplePattern[])[];
  readonly conditions: readonly Expression[];
}

/** Whether the join is of nothing but stars and filters on the query's one window, and that holds one element. */
export function isElementJoin(join: Node, { options: { tune, windows } }: Planning): boolean {
  const shape = windows.length === 1 ? windows[0].shape : undefined;
  const holdsOne = shape?.kind === 'now' || (shape?.kind === 'count' && shape.unit === 'elements' && shape.size === 1);
  return tune && holdsOne && partsOf(join) !== undefined;
}

export function buildElementJoin(join: Node, needed: readonly string[], assembly: Assembly): Flow {
  const { wording, options } = assembly.planning;
  const { stars, conditions } = partsOf(join) as Parts;
  const patterns = stars.flat();
  const columns = intersection(bound(join), [...needed, ...conditions.flatMap(variablesOf)]);
  const tests = patterns.map(testOf);
  for (const { predicate } of tests) options.windows[0].facts.demand(predicate);
  const scan = new ElementJoin({
    tests,
    starEnds: stars.map((_, i) => stars.slice(0, i + 1).flat().length),
    steps: stepsOf(patterns),
    columns: columns.map((variable) => placeOf(variable, patterns, [...patterns.keys()]) as [number, number]),
  });
  const label = `join within each element { ${patterns.map((pattern) => wording.triple(pattern)).join(' . ')} }`;
  return conditions.reduce(
    (input, condition) => {
      const filter = new Filter(assembly.condition(condition, columns));
      return assembly.add(filter, [input], columns, `filter ${wording.expression(condition)}`);
    },
    assembly.scan(scan, 0, columns, label),
  );
}

function partsOf(node: Node): Parts | undefined {
  if (node.type === 'star') {
    const isPlain = ({ stored, scope, pattern }: TripleNode): boolean =>
      !stored && scope.graph === undefined && typeof pattern.predicate !== 'string';
    return node.triples.every(isPlain)
      ? { stars: [node.triples.map(({ pattern }) => pattern)], conditions: [] }
      : undefined;
  }
  if (node.type === 'filter') {
    // Above the join, the condition must not see a variable that was unbound where it stood.
    const parts = isSubset(variablesOf(node.condition), bound(node.input)) ? partsOf(node.input) : undefined;
    return parts && { ...parts, conditions: [...parts.conditions, node.condition] };
  }
  if (node.type !== 'join') return undefined;
  const [left, right] = node.inputs.map(partsOf);
  if (left === undefined || right === undefined) return undefined;
  return { stars: [...left.stars, ...right.stars], conditions: [...left.conditions, ...right.conditions] };
}

/** Next is always a pattern that only checks, or else one that is linked to those before it. */
function stepsOf(patterns: readonly TriplePattern[]): JoinStep[] {
  const taken: number[] = [];
  const stepOf = (pattern: number): JoinStep => ({
    pattern,
    links: slotsOf(patterns[pattern]).flatMap((slot, position): Link[] => {
      const place = typeof slot === 'string' ? placeOf(slot, patterns, taken) : undefined;
      return place === undefined ? [] : [[position, ...place]];
    }),
  });
  const rankOf = ({ pattern, links }: JoinStep): number => {
    const variables = slotsOf(patterns[pattern]).filter((slot) => typeof slot === 'string').length;
    return links.length === variables ? 0 : links.length > 0 ? 1 : 1 + variables;
  };
  return patterns.map(() => {
    const left = [...patterns.keys()].filter((pattern) => !taken.includes(pattern)).map(stepOf);
    const best = left.reduce((a, b) => (rankOf(b) < rankOf(a) ? b : a));
    taken.push(best.pattern);
    return best;
  });
}

function placeOf(
  variable: string,
  patterns: readonly TriplePattern[],
  among: readonly number[],
): [pattern: number, position: number] | undefined {
  const pattern = among.find((i) => slotsOf(patterns[i]).includes(variable));
  return pattern === undefined ? undefined : [pattern, slotsOf(patterns[pattern]).indexOf(variable)];
}
