/** Operators for BIND. Which one depends on when the value may change, and on whether rows are taken back. */
import { prepareAt } from '../../functions/call-site.ts';
import type { KeyedFunction, Value } from '../../functions/definition.ts';
import { constantOf } from '../../functions/expression.ts';
import type { Expression } from '../../language/algebra.ts';
import { variablesAmong, variablesOf } from '../../language/variables.ts';
import { Extend, extension } from '../../operators/extend.ts';
import { KeyedStates } from '../../operators/keyed-states.ts';
import { PerReport } from '../../operators/per-report.ts';
import { Remembered } from '../../operators/remembered.ts';
import type { Row } from '../../terms/row.ts';
import { modelRoleOf } from '../model-use.ts';
import type { Node, NodeOf } from '../node.ts';
import type { Planning } from '../planning.ts';
import { bound, intersection } from '../variables.ts';
import { type Assembly, type Build, type Flow, positions } from './assembly.ts';
import { needsOrder, orderCalls } from './order-calls.ts';

type Call = Expression & { type: 'call' };

/** `early` says that the rows come straight from a fused scan, each once, as their element arrives. */
export function buildExtend(
  node: NodeOf<'extend'>,
  needed: readonly string[],
  assembly: Assembly,
  build: Build,
  early: boolean,
): Flow {
  const { variable, expression, timing, solution } = node;
  if (timing === 'pure' && !needed.includes(variable)) {
    // It is still compiled, so that a wrong call is refused.
    assembly.expression(expression, []);
    return build(node.input, needed);
  }
  const others = needed.filter((other) => other !== variable);
  const reads = variablesAmong([...variablesOf(expression), solution]);
  // A remembered value belongs to a whole solution, so none of its variables may be dropped before.
  const identity = !early && (timing === 'keyed' || timing === 'row') ? bound(node.input) : [];
  let input = build(node.input, [...others, ...reads, ...identity]);
  if (timing === 'keyed' && needsOrder(node.input))
    input = orderCalls(node.input, input, isAtReport(input, assembly), assembly);
  const kept = intersection(input.columns, others);
  const columns = [...kept, variable];
  const { wording, options } = assembly.planning;
  const label = `bind ${wording.slot(variable)} = ${wording.expression(expression)}`;
  if (expression.type === 'variable' && !others.includes(expression.name) && !input.columns.includes(variable)) {
    // As for `(AVG(?t) AS ?mean)`: the value is there already, and only its name changes.
    const renamed = input.columns.map((column) => (column === expression.name ? variable : column));
    return { ...input, columns: renamed, outlines: [{ label, inputs: input.outlines }] };
  }
  if (timing === 'keyed' && modelRoleOf(node, assembly.planning) !== undefined)
    return buildModelCall(node, input, columns, label, assembly, early);
  if (timing === 'keyed') return buildKeyed(expression as Call, input, columns, label, assembly, early);
  const extend = extension(positions(input, kept), evaluator(node, input, assembly));
  if (timing === 'pure') return assembly.add(new Extend(extend, false), [input], columns, label);
  if (timing === 'report') {
    const operator = new PerReport(extend, assembly.incremental);
    if (readsEventTime(node, assembly.planning)) assembly.sharing.eventTimes.push(operator);
    const traits = { ...assembly.revising, windows: [...options.windows.keys()] };
    return assembly.add(operator, [input], columns, `${label}, anew at each report`, traits);
  }
  const { retracts } = input;
  const operator = retracts
    ? new Remembered(extend, { retracts, atReport: false, state: undefined })
    : new Extend(extend, true);
  assembly.sharing.random.push(operator);
  return assembly.add(operator, [input], columns, retracts ? `${label}, called once for each solution` : label);
}

export function readsEventTime(node: Node, { options }: Planning): boolean {
  if (node.type !== 'extend' || node.expression.type !== 'call') return false;
  const definition = options.functions.get(node.expression.name);
  return definition?.kind === 'scalar' && definition.readsEventTime === true;
}

function evaluator({ expression, solution }: NodeOf<'extend'>, input: Flow, assembly: Assembly): (row: Row) => Value {
  const evaluate = assembly.expression(expression, input.columns);
  if (solution === undefined) return evaluate;
  const column = input.columns.indexOf(solution);
  return (row) => {
    assembly.context.solution = row[column];
    return evaluate(row);
  };
}

/** The last of the columns takes the value. */
function buildKeyed(
  call: Call,
  input: Flow,
  columns: readonly string[],
  label: string,
  assembly: Assembly,
  early: boolean,
): Flow {
  const { name, at } = call;
  const { wording, options } = assembly.planning;
  const { functions, base, keyExpiry: expiry } = options;
  const definition = functions.resolve(name, call.args.length, at) as KeyedFunction;
  const constants = call.args.map((arg) => constantOf(arg, functions, base));
  const create = prepareAt(name, at, () => definition.prepare({ constants, base }));
  const args = call.args.map((arg) => assembly.expression(arg, input.columns));
  const state = new KeyedStates(create, args, assembly.context, expiry);
  const kept = positions(input, columns.slice(0, -1));
  const { retracts } = input;
  const atReport = timeCalls(input, assembly, early);
  const operator = new Remembered(
    extension(kept, (row) => state.call(row, !atReport && assembly.context.reporting)),
    { retracts, atReport, state },
  );
  const key = call.args.length === 0 ? 'no key' : wording.expression(call.args[0]);
  assembly.keyedCalls.push({ operator, site: { name, constants, base, expiry }, key, kept, args, retracts, atReport });
  return addCalls(operator, input, columns, label, assembly, atReport);
}

/** As a keyed call, but its state is the named model's, and it is never given to workers. */
function buildModelCall(
  node: NodeOf<'extend'>,
  input: Flow,
  columns: readonly string[],
  label: string,
  assembly: Assembly,
  early: boolean,
): Flow {
  const { context, planning } = assembly;
  const evaluate = assembly.expression(node.expression, input.columns);
  const atReport = timeCalls(input, assembly, early);
  if (!atReport && !early && !planning.oneShot && modelRoleOf(node, planning) === 'trains') {
    assembly.trainsOnEntry = true;
    if (planning.options.windows.some(({ shape }) => shape.kind !== 'now' && shape.kind !== 'trailing'))
      planning.notes.add('it learns when its window reports, and readers wait for that; on [NOW] they would not');
  }
  const operator = new Remembered(
    extension(positions(input, columns.slice(0, -1)), (row) => (context.late ? undefined : evaluate(row))),
    { retracts: input.retracts, atReport, state: undefined },
  );
  return addCalls(operator, input, columns, label, assembly, atReport);
}

/** Tells whether the calls are made at the report. If not, the windows must give each element with its time. */
function timeCalls(input: Flow, assembly: Assembly, early: boolean): boolean {
  const atReport = isAtReport(input, assembly);
  if (!atReport) assembly[early ? 'keyedOnArrival' : 'keyedOnEntry'] = true;
  return atReport;
}

function isAtReport({ monotone, windows }: Flow, { planning }: Assembly): boolean {
  return !planning.oneShot && !(monotone && windows.length === 1);
}

function addCalls(
  operator: Remembered,
  input: Flow,
  columns: readonly string[],
  label: string,
  assembly: Assembly,
  atReport: boolean,
): Flow {
  const when = atReport ? 'called at each report for the new rows' : 'called once for each solution';
  return assembly.add(operator, [input], columns, `${label}, ${when}`, atReport ? { monotone: false } : {});
}
