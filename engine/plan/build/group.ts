/** Operators for GROUP BY: by panes where the rows come straight from a scan into a time window. */
import { prepareAggregate } from '../../functions/aggregate-call.ts';
import { variablesAmong, variablesOf } from '../../language/variables.ts';
import { Aggregation } from '../../operators/aggregation.ts';
import { Group } from '../../operators/group.ts';
import { PaneGroup } from '../../operators/pane-group.ts';
import type { Row } from '../../terms/row.ts';
import type { NodeOf } from '../node.ts';
import { type Assembly, type Build, type Flow, positions } from './assembly.ts';

/** With `paneWindow`, `build` must give the input's rows as they arrive, before any window. */
export function buildGroup(
  node: NodeOf<'group'>,
  assembly: Assembly,
  build: Build,
  paneWindow: number | undefined,
): Flow {
  const { keys, placeholder } = node;
  const { wording, options } = assembly.planning;
  const read = node.aggregates.flatMap(({ args }) => args.flatMap(variablesOf));
  const input = build(node.input, variablesAmong([...keys, ...read, placeholder]));
  const calls = node.aggregates.map(({ name, args, distinct, isWholeRow }) => {
    const list = isWholeRow || args.length === 0 ? '*' : args.map((arg) => wording.expression(arg)).join(', ');
    return wording.call(name, distinct ? `DISTINCT ${list}` : list);
  });
  const aggregates = node.aggregates.map((aggregate, i) => {
    const prepared = prepareAggregate(
      aggregate.isWholeRow ? { ...aggregate, args: [] } : aggregate,
      options.functions,
      options.base,
    );
    const isTold = prepared.fewestNumbers !== undefined && placeholder === undefined;
    const onUnbound = isTold
      ? warningOfNonNumbers(calls[i], wording.expression(aggregate.args[0]), options.warn)
      : undefined;
    return { ...prepared, onUnbound, args: aggregate.args.map((arg) => assembly.expression(arg, input.columns)) };
  });
  const place = (pane?: number): string => `${options.site ?? ''} ${pane ?? assembly.context.end}`;
  const aggregation = new Aggregation(
    positions(input, keys),
    aggregates,
    input.columns.indexOf(placeholder ?? ''),
    place,
  );
  const columns = [...keys, ...node.aggregates.map(({ variable }) => variable)];
  const results = node.aggregates.map(({ variable }, i) => `${wording.slot(variable)} = ${calls[i]}`);
  const label = `group${keys.length === 0 ? '' : ` by ${wording.slots(keys)}`}${results.length === 0 ? '' : `: ${results.join(', ')}`}`;
  if (paneWindow === undefined) {
    return assembly.add(new Group(aggregation, input.retracts), [input], columns, label, assembly.revising);
  }
  const operator = new PaneGroup(aggregation, assembly.feeds[paneWindow].slides);
  assembly.feeds[paneWindow].holders.push(operator);
  assembly.paned = true;
  const kept = `by panes of ${wording.window(options.windows[paneWindow])}, keeps one state for each pane and group`;
  return assembly.add(operator, [input], columns, `${label}; ${kept}`, assembly.revising);
}

/** The standard has one stray `N/A` leave a whole group without its mean, which is easy to miss. This tells once. */
function warningOfNonNumbers(call: string, argument: string, warn: (message: string) => void): (key: Row) => void {
  let isTold = false;
  return (key) => {
    if (isTold) return;
    isTold = true;
    const group = key.map((term) => JSON.stringify(term?.value.slice(0, 80) ?? '')).join(', ');
    warn(
      `${call} is unbound${group && ` for ${group}`}, since one of its values is missing or no number; FILTER(isNumeric(${argument})) leaves those out`,
    );
  };
}
