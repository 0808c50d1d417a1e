/** Pass: warns of a variable that is read where nothing can have bound it. SPARQL allows that, and it is nearly always a slip. */
import { formatPlace, type Place } from '../../errors.ts';
import type { Expression } from '../../language/algebra.ts';
import { isVisible } from '../../language/variables.ts';
import { childrenOf, type Node } from '../node.ts';
import type { Planning } from '../planning.ts';
import { bound, expressionsOf } from '../variables.ts';

export function warnOfUnbound(root: Node, { options }: Planning): void {
  const warned = new Set<string>();
  /** What the nodes above the one in hand compute. */
  const namedLater: string[] = [];
  const check = (expression: Expression, known: readonly string[], at: Place | undefined): void => {
    if (expression.type === 'call') for (const arg of expression.args) check(arg, known, expression.at ?? at);
    if (expression.type !== 'variable') return;
    const { name } = expression;
    if (known.includes(name) || !isVisible(name) || warned.has(name)) return;
    warned.add(name);
    const place = formatPlace(at ?? { file: options.file });
    const advice = namedLater.includes(name)
      ? 'its AS takes effect later, so repeat the expression here'
      : 'check its spelling and its scope';
    options.warn(`${place && `${place}: `}?${name} is never bound where it is used; ${advice}`);
  };
  const visit = (node: Node): void => {
    const children = childrenOf(node);
    const known = children.flatMap(bound);
    for (const expression of expressionsOf(node)) check(expression, known, undefined);
    if (node.type === 'group')
      for (const { args, at } of node.aggregates) for (const arg of args) check(arg, known, at);
    const named =
      node.type === 'group'
        ? node.keys
        : node.type === 'select'
          ? [...node.variables, ...node.order.map(({ variable }) => variable)]
          : [];
    for (const name of named) check({ type: 'variable', name }, known, undefined);
    if (node.type === 'extend') namedLater.push(node.variable);
    children.forEach(visit);
    if (node.type === 'extend') namedLater.pop();
  };
  visit(root);
}
