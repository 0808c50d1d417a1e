/** The operator for UNFOLD. It is built even if none of its variables is needed, since it repeats and drops rows. */
import { variablesOf } from '../../language/variables.ts';
import { Unfold } from '../../operators/unfold.ts';
import type { NodeOf } from '../node.ts';
import { intersection } from '../variables.ts';
import { type Assembly, type Build, type Flow, positions } from './assembly.ts';

export function buildUnfold(node: NodeOf<'unfold'>, needed: readonly string[], assembly: Assembly, build: Build): Flow {
  const { expression, variables } = node;
  const others = needed.filter((variable) => !variables.includes(variable));
  const input = build(node.input, [...others, ...variablesOf(expression)]);
  const [kept, taken] = [intersection(input.columns, others), intersection(variables, needed)];
  const operator = new Unfold(
    assembly.expression(expression, input.columns),
    positions(input, kept),
    taken.map((variable) => variables.indexOf(variable)),
  );
  const { wording } = assembly.planning;
  const label = `unfold ${wording.expression(expression)} as ${wording.slots(variables)}`;
  return assembly.add(operator, [input], [...kept, ...taken], label);
}
