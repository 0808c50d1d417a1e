/** Operators for GROUP BY: by panes where the rows come straight from a scan into a time window. */
import { prepareAggregate } from '../../functions/aggregate-call.ts';
import { variablesAmong, variablesOf } from '../../language/variables.ts';
import { Aggregation } from '../../operators/aggregation.ts';
import { Group } from '../../operators/group.ts';
import { PaneGroup } from '../../operators/pane-group.ts';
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
  const aggregates = node.aggregates.map((aggregate) => {
    const prepared = prepareAggregate(
      aggregate.isWholeRow ? { ...aggregate, args: [] } : aggregate,
      options.functions,
      options.base,
    );
    return { ...prepared, args: aggregate.args.map((arg) => assembly.expression(arg, input.columns)) };
  });
  const place = (pane?: number): string => `${options.site ?? ''} ${pane ?? assembly.context.end}`;
  const aggregation = new Aggregation(
    positions(input, keys),
    aggregates,
    input.columns.indexOf(placeholder ?? ''),
    place,
  );
  const columns = [...keys, ...node.aggregates.map(({ variable }) => variable)];
  const calls = node.aggregates.map(({ variable, name, args, distinct, isWholeRow }) => {
    const list = isWholeRow || args.length === 0 ? '*' : args.map((arg) => wording.expression(arg)).join(', ');
    return `${wording.slot(variable)} = ${wording.call(name, distinct ? `DISTINCT ${list}` : list)}`;
  });
  const label = `group${keys.length === 0 ? '' : ` by ${wording.slots(keys)}`}${calls.length === 0 ? '' : `: ${calls.join(', ')}`}`;
  if (paneWindow === undefined) {
    return assembly.add(new Group(aggregation, input.retracts), [input], columns, label, assembly.revising);
  }
  const operator = new PaneGroup(aggregation, assembly.feeds[paneWindow].slides);
  assembly.feeds[paneWindow].holders.push(operator);
  assembly.paned = true;
  const kept = `by panes of ${wording.window(options.windows[paneWindow])}, keeps one state for each pane and group`;
  return assembly.add(operator, [input], columns, `${label}; ${kept}`, assembly.revising);
}
