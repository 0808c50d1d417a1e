/**
 * Takes out the bindings that only give a variable a constant or another variable, as VALUES and paths of length zero
 * do. An atom then shows its constants, and an equation of two variables holds whichever of them an atom binds.
 */
import type { Slot, TriplePattern } from '../../language/algebra.ts';
import { call } from '../../language/expressions.ts';
import type { Binding, Body } from '../rule.ts';
import { atom, atomVariables, conjunction, substituteAtoms, substituteBody } from './parts.ts';

export interface Clause {
  readonly body: Body;
  readonly head: readonly TriplePattern[];
}

function aliasOf({ expression }: Binding): Slot | undefined {
  return expression.type === 'term' ? expression.term : expression.type === 'variable' ? expression.name : undefined;
}

/** `fresh` gives a variable that stands nowhere else. */
export function withoutAliases(
  clause: Clause,
  fresh: (name: string) => string,
  outer: ReadonlySet<string> = new Set(),
): Clause[] {
  const { body, head } = clause;
  const without = (binding: Binding): Body => ({
    ...body,
    bindings: body.bindings.filter((other) => other !== binding),
  });
  const isOwn = (slot: Slot | undefined): slot is string => typeof slot === 'string' && !outer.has(slot);
  const again = (next: Body, atoms = head): Clause[] => withoutAliases({ body: next, head: atoms }, fresh, outer);
  for (const binding of body.bindings) {
    const { variable, expression } = binding;
    const alias = aliasOf(binding);
    if (alias === variable) continue;
    if (alias !== undefined && (isOwn(variable) || isOwn(alias))) {
      const [from, to] = isOwn(variable) ? [variable, alias] : [alias, variable];
      const substitution = (name: string): Slot => (name === from ? to : name);
      // Between two variables, `?x = ?x` stays behind, in case nothing else binds it.
      return again(
        substituteBody(typeof to === 'string' ? body : without(binding), substitution),
        substituteAtoms(head, substitution),
      );
    }
    if (!isOwn(variable))
      return again(conjunction(without(binding), { conditions: [call('SAMETERM', variable, expression)] }));
  }
  const bindings = body.bindings.filter((binding) => aliasOf(binding) === undefined);
  const bound = new Set([...outer, ...atomVariables(body.atoms), ...bindings.map(({ variable }) => variable)]);
  const loose = body.bindings.find(({ variable }) => !bound.has(variable))?.variable;
  if (loose !== undefined) {
    // A path of length zero with two free ends matches every node.
    const [predicate, other] = [fresh('predicate'), fresh('node')];
    return [atom(loose, predicate, other), atom(other, predicate, loose)].flatMap((node) =>
      again(conjunction(body, { atoms: [node] })),
    );
  }
  const absent = body.absent.flatMap((inner) => withoutAliases({ body: inner, head: [] }, fresh, bound));
  return [{ body: { ...body, bindings, absent: absent.map((inner) => inner.body) }, head }];
}
