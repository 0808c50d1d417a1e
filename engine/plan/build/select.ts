/** Operators for projection, DISTINCT, ORDER BY, OFFSET and LIMIT. */
import { Distinct } from '../../operators/distinct.ts';
import { Ranking } from '../../operators/ranking.ts';
import { Slice } from '../../operators/slice.ts';
import { Take } from '../../operators/take.ts';
import { isSliced, type NodeOf } from '../node.ts';
import { intersection } from '../variables.ts';
import { type Assembly, type Build, type Flow, positions } from './assembly.ts';

export function buildSelect(node: NodeOf<'select'>, needed: readonly string[], assembly: Assembly, build: Build): Flow {
  const { oneShot } = assembly.planning;
  // A continuous subquery's order shows only through its LIMIT. A one-shot query's rows can keep theirs.
  const ranks = oneShot ? node.order.length > 0 || (isSliced(node) && node.partition.length > 0) : isSliced(node);
  if (ranks) {
    const { input, ranking, label } = rank(node, assembly, build);
    return assembly.add(new Slice(ranking, assembly.incremental), [input], node.variables, label, assembly.revising);
  }
  const variables = node.distinct ? node.variables : intersection(node.variables, needed);
  let flow = assembly.narrow(build(node.input, variables), variables);
  if (node.distinct) flow = assembly.add(new Distinct(), [flow], flow.columns, 'distinct');
  return isSliced(node)
    ? assembly.add(new Take(node.offset, node.limit), [flow], flow.columns, sliceText(node).join(', '))
    : flow;
}

/** The input of a ranking, which the caller gives to an operator. */
export function rank(
  node: NodeOf<'select'>,
  assembly: Assembly,
  build: Build,
): { input: Flow; ranking: Ranking; label: string } {
  const { variables, distinct, offset, limit } = node;
  const { wording } = assembly.planning;
  const columns = [
    ...variables,
    ...node.order.map(({ variable }) => variable).filter((key) => !variables.includes(key)),
  ];
  const input = assembly.arrange(build(node.input, columns), columns);
  const order = node.order.map(({ variable, descending }) => ({ column: columns.indexOf(variable), descending }));
  const partition = positions(input, node.partition);
  const ranking = new Ranking({ order, width: variables.length, distinct, offset, limit, partition }, input.retracts);
  const keys = node.order.map(({ variable, descending }) =>
    descending ? `DESC(${wording.slot(variable)})` : wording.slot(variable),
  );
  const parts = [
    `select ${distinct ? 'distinct ' : ''}${wording.slots(variables)}`,
    ...(keys.length > 0 ? [`order by ${keys.join(' ')}`] : []),
    ...sliceText(node),
  ];
  return { input, ranking, label: parts.join(', ') };
}

function sliceText({ offset, limit }: NodeOf<'select'>): string[] {
  return [...(offset > 0 ? [`offset ${offset}`] : []), ...(limit < Infinity ? [`limit ${limit}`] : [])];
}
