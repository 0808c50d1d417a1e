/** Operators for the leaves that read windows: fused scans and stars. */
import type { TriplePattern } from '../../language/algebra.ts';
import { call, expressionOf } from '../../language/expressions.ts';
import { slotsOf, termOf } from '../../language/variables.ts';
import { Filter } from '../../operators/filter.ts';
import { FusedScan } from '../../operators/fused-scan.ts';
import { Moments, mostRecordsOn } from '../../operators/moments.ts';
import { Project } from '../../operators/project.ts';
import { Star } from '../../operators/star.ts';
import { TimedStar } from '../../operators/timed-star.ts';
import { ANY_TRIPLE, passes, TripleScan, type TripleTest } from '../../operators/triple-scan.ts';
import type { Term } from '../../terms/term.ts';
import { extend, type Node, type NodeOf, type TripleNode } from '../node.ts';
import { bound, intersection } from '../variables.ts';
import { type Assembly, type Build, type Flow, positions } from './assembly.ts';
import { compileFusion } from './compile-fusion.ts';
import { derivedTriples } from './reason.ts';

export const TRIPLE_COLUMNS = ['#subject', '#predicate', '#object'];

export function buildFused(node: NodeOf<'fused'>, needed: readonly string[], assembly: Assembly): Flow {
  const { wording, options } = assembly.planning;
  const { facts } = options.windows[node.window];
  const fusion = compileFusion(node, intersection(bound(node), needed), facts);
  const columns = fusion.columns.map((variable) => variable ?? assembly.planning.fresh('cell'));
  if (fusion.nests) for (const { predicate } of node.patterns) facts.demand(predicate as Term);
  if (!fusion.nests) facts.scan(fusion.fields);
  const names = [...new Set(fusion.fields.map(({ reference }) => reference))];
  assembly.fused = true;
  const most = mostRecordsOn(options.side?.count ?? 1);
  const kept =
    fusion.subjects.length === 0
      ? ''
      : facts.live
        ? `; keeps up to ${most} records' values, to know a late repeat`
        : '; checks each timestamp for repeats';
  const label = `fused scan { ${node.patterns.map((pattern) => wording.triple(pattern)).join(' . ')} }, reads ${names.join(', ') || 'no field'}${kept}`;
  let warned = false;
  const onUnsure = (): void => {
    if (!warned) {
      options.warn(
        `a record of <${options.windows[node.window].stream}> came more than ${most} records late, so if it repeats one, it counts twice; --no-tune remembers them all`,
      );
    }
    warned = true;
  };
  const scan = new FusedScan(fusion, new Moments(facts.live, most, onUnsure));
  assembly.fusedScans.set(scan, node);
  return assembly.scan(scan, node.window, columns, label);
}

export function buildStar(node: NodeOf<'star'>, needed: readonly string[], assembly: Assembly, build: Build): Flow {
  const { scope, triples } = node;
  const columns = intersection(bound(node), needed);
  const places = columns.map((variable): [number, number] => {
    const pattern = triples.findIndex((triple) => slotsOf(triple.pattern).includes(variable));
    return pattern < 0 ? [0, 3] : [pattern, slotsOf(triples[pattern].pattern).indexOf(variable)];
  });
  const tests = triples.map(({ pattern }) => testOf(pattern));
  const label = `star { ${triples.map(({ pattern }) => assembly.planning.wording.triple(pattern)).join(' . ')} }`;
  if (node.timed !== undefined) {
    const history = assembly.planning.options.windows[node.timed].facts.history(
      tests.map(({ predicate }) => predicate as Term),
    );
    const kept = 'as elements arrive; keeps recent triples by subject, once for all queries';
    return assembly.scan(new TimedStar(tests, places, history), node.timed, columns, `${label}, ${kept}`);
  }
  const named = scope.graph !== undefined;
  if (assembly.planning.options.tune && triples.length === 1 && triples[0].derivation?.isHeld && !triples[0].stored) {
    const all = derivedTriples(triples, TRIPLE_COLUMNS, assembly, true);
    const matching = assembly.add(new Filter((triple) => passes(tests[0], triple)), [all], TRIPLE_COLUMNS);
    return assembly.add(new Project([places.map(([, position]) => position)]), [matching], columns, label);
  }
  const inputs = scope.windows.flatMap((window) => {
    const own = tests.filter((_, i) => triples[i].windows.includes(window) && triples[i].derivation === undefined);
    return own.length === 0 ? [] : [windowTriples(window, own, named ? 'name' : undefined, assembly)];
  });
  const derived = triples.filter(({ derivation }) => derivation !== undefined);
  if (derived.length > 0) inputs.push(derivedTriples(derived, TRIPLE_COLUMNS, assembly));
  for (const triple of triples.filter(({ stored }) => stored)) {
    inputs.push(assembly.arrange(build(staticTriples(triple), TRIPLE_COLUMNS), TRIPLE_COLUMNS));
  }
  let input = unite(inputs, assembly);
  const name = termOf(scope.graph);
  if (name !== undefined) {
    input = assembly.add(
      new Filter(assembly.condition(call('SAMETERM', '#fourth', name), input.columns)),
      [input],
      input.columns,
    );
  }
  return assembly.add(
    new Star(tests, named ? [0, 3] : [0], places),
    [input],
    columns,
    `${label}, keeps triples by subject`,
  );
}

/** Every triple of every window, as often as it is stated. */
export function allTriples(fourth: 'time' | undefined, assembly: Assembly): Flow | undefined {
  const flows = assembly.feeds.map((_, window) => windowTriples(window, [ANY_TRIPLE], fourth, assembly));
  return flows.length === 0 ? undefined : unite(flows, assembly);
}

function windowTriples(
  window: number,
  tests: readonly TripleTest[],
  fourth: 'name' | 'time' | undefined,
  assembly: Assembly,
): Flow {
  for (const { predicate } of tests) assembly.planning.options.windows[window].facts.demand(predicate);
  const columns = fourth === undefined ? TRIPLE_COLUMNS : [...TRIPLE_COLUMNS, '#fourth'];
  const what = tests.includes(ANY_TRIPLE) ? 'every triple' : 'the triples that match';
  return assembly.hold(assembly.scan(new TripleScan(tests, fourth), window, columns), what);
}

function unite(flows: readonly Flow[], assembly: Assembly): Flow {
  if (flows.length === 1) return flows[0];
  const { columns } = flows[0];
  return assembly.add(new Project(flows.map((flow) => positions(flow, columns))), flows, columns);
}

/** The static triples that match, as rows like a window's. */
function staticTriples(triple: TripleNode): Node {
  const scan: Node = { type: 'lookup', input: undefined, steps: [{ ...triple, windows: [] }], conditions: [] };
  return slotsOf(triple.pattern).reduce<Node>(
    (node, slot, i) => extend(node, TRIPLE_COLUMNS[i], expressionOf(slot)),
    scan,
  );
}

export function testOf({ subject, predicate, object }: TriplePattern): TripleTest {
  return { subject: termOf(subject), predicate: termOf(predicate), object: termOf(object) };
}
