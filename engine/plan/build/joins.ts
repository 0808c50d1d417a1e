/** Operators for nodes with two sides: joins, OPTIONAL, MINUS, EXISTS and SERVICE. */
import { UsageError } from '../../errors.ts';
import type { Expression } from '../../language/algebra.ts';
import { variablesAmong, variablesOf } from '../../language/variables.ts';
import { Join } from '../../operators/join.ts';
import { OuterJoin } from '../../operators/outer-join.ts';
import { combine, compatible, type Layout, type Outcome, type Pairing } from '../../operators/pairing.ts';
import { Service } from '../../operators/service.ts';
import type { Row } from '../../terms/row.ts';
import { FALSE, TRUE } from '../../terms/term.ts';
import type { Node, NodeOf, OuterMode } from '../node.ts';
import { bound, certain, intersection } from '../variables.ts';
import { type Assembly, type Build, type Flow, positions } from './assembly.ts';

/** One side of a pair. */
interface Side {
  readonly columns: readonly string[];
  readonly certain: readonly string[];
}

export function buildJoin(
  { inputs }: NodeOf<'join' | 'union'>,
  needed: readonly string[],
  assembly: Assembly,
  build: Build,
): Flow {
  const shared = intersection(bound(inputs[0]), bound(inputs[1]));
  const flows = inputs.map((input) => assembly.narrow(build(input, [...needed, ...shared]), [...needed, ...shared]));
  const [left, right] = flows.map((flow, i) => sideOf(flow, inputs[i]));
  const { columns, layout } = outputOf(left, right, undefined, needed);
  const label = shared.length === 0 ? 'cross product' : `join on ${assembly.planning.wording.slots(shared)}`;
  return assembly.add(
    new Join({ ...layout, ...matching(left, right, []) }),
    flows,
    columns,
    `${label}, keeps both sides`,
  );
}

export function buildOuter(
  node: NodeOf<'outer'>,
  needed: readonly string[],
  assembly: Assembly,
  build: Build,
  sow: (left: Flow) => void,
): Flow {
  const { mode, condition } = node;
  const shared = intersection(bound(node.input), bound(node.right));
  const compared = [...shared, ...(condition === undefined ? [] : variablesOf(condition))];
  const leftNeeds = [...needed, ...compared, ...(node.seed?.variables ?? [])];
  const rightNeeds = mode.kind === 'optional' ? [...needed, ...compared] : compared;
  const leftFlow = assembly.narrow(build(node.input, leftNeeds), leftNeeds);
  sow(leftFlow);
  const rightFlow = assembly.narrow(build(node.right, rightNeeds), rightNeeds);
  const [left, right] = [sideOf(leftFlow, node.input), sideOf(rightFlow, node.right)];
  const tests = condition === undefined ? [] : [conditionTest(condition, left, right, assembly)];
  if (mode.kind === 'minus') {
    const counted = intersection(left.columns, right.columns).filter((variable) => !mode.partition.includes(variable));
    const [inLeft, inRight] = [positions(left, counted), positions(right, counted)];
    tests.push((l, r) => inLeft.some((column, i) => l[column] !== undefined && r[inRight[i]] !== undefined));
  }
  const { columns, layout } = outputOf(left, right, mode, needed);
  const operator = new OuterJoin({ ...layout, ...matching(left, right, tests) }, outcomeOf(mode), assembly.incremental);
  const { wording } = assembly.planning;
  const label = `${modeText(mode, assembly)} on ${wording.slots(shared) || 'nothing'}${condition === undefined ? '' : ` if ${wording.expression(condition)}`}, keeps both sides`;
  return assembly.add(operator, [leftFlow, rightFlow], columns, label, assembly.revising);
}

export function buildService(
  node: NodeOf<'service'>,
  needed: readonly string[],
  assembly: Assembly,
  build: Build,
): Flow {
  const { endpoint, silent, text, variables, at } = node;
  const client = assembly.planning.options.service;
  if (client === undefined) throw new UsageError('SERVICE is not available here', at);
  const needs = [...needed, ...variables, ...variablesAmong([endpoint])];
  const input = assembly.narrow(build(node.input, needs), needs);
  const left = sideOf(input, node.input);
  const right = { columns: variables, certain: node.certain };
  const { columns, layout } = outputOf(left, right, undefined, needed);
  const operator = new Service(
    {
      client,
      endpoint: typeof endpoint === 'string' ? input.columns.indexOf(endpoint) : endpoint,
      silent,
      pattern: text,
      variables,
      sent: intersection(left.certain, right.certain).map((variable) => [variable, input.columns.indexOf(variable)]),
      pairing: { ...layout, ...matching(left, right, []) },
      at,
    },
    assembly.incremental,
  );
  return assembly.add(
    operator,
    [input],
    columns,
    `service ${assembly.planning.wording.slot(endpoint)}, asked at each report`,
    assembly.revising,
  );
}

export function outcomeOf(mode: OuterMode | undefined): Outcome {
  if (mode?.kind === 'exists') return { pairs: false, matched: [TRUE], unmatched: [FALSE] };
  return { pairs: mode?.kind !== 'minus', matched: undefined, unmatched: mode === undefined ? undefined : [] };
}

export function modeText(mode: OuterMode, assembly: Assembly): string {
  return mode.kind === 'exists' ? `exists as ${assembly.planning.wording.slot(mode.variable)}` : mode.kind;
}

/** The needed columns of a pair. Under EXISTS the right row is the outcome's, and under MINUS there is none. */
export function outputOf(
  left: Pick<Side, 'columns'>,
  right: Pick<Side, 'columns'>,
  mode: OuterMode | undefined,
  needed: readonly string[],
): { columns: string[]; layout: Layout } {
  const added = mode?.kind === 'exists' ? [mode.variable] : mode?.kind === 'minus' ? [] : right.columns;
  const columns = intersection([...new Set([...left.columns, ...added])], needed);
  return { columns, layout: { fromLeft: positions(left, columns), fromRight: positions({ columns: added }, columns) } };
}

function sideOf({ columns }: Flow, node: Node): Side {
  return { columns, certain: intersection(certain(node), columns) };
}

type Test = (left: Row, right: Row) => boolean;

/** The key is the variables that both sides always bind. If there is none, it is all that they share, bound or not. */
function matching(left: Side, right: Side, more: readonly Test[]): Omit<Pairing, keyof Layout> {
  const shared = intersection(left.columns, right.columns);
  const always = intersection(left.certain, right.certain);
  const key = always.length > 0 ? always : shared;
  const doubtful = shared.filter((variable) => !always.includes(variable));
  const pairs = doubtful.map((variable) => [left.columns.indexOf(variable), right.columns.indexOf(variable)] as const);
  const tests = pairs.length === 0 ? more : [(l: Row, r: Row): boolean => compatible(l, r, pairs), ...more];
  const accepts = tests.length <= 1 ? tests[0] : (l: Row, r: Row): boolean => tests.every((test) => test(l, r));
  return { leftKey: positions(left, key), rightKey: positions(right, key), accepts };
}

function conditionTest(condition: Expression, left: Side, right: Side, assembly: Assembly): Test {
  const { columns, layout } = outputOf(left, right, undefined, variablesOf(condition));
  const holds = assembly.condition(condition, columns);
  return (l, r) => holds(combine(layout, l, r));
}
