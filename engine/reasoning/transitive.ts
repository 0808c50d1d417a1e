/**
 * Knows the rule of a transitive property. Its first link need never be one that it has derived itself, since that has
 * a path of others which last as long. A chain of n links then costs n² matches, and not n³.
 */
import type { TriplePattern } from '../language/algebra.ts';
import { slotsOf, termOf, variablesAmong } from '../language/variables.ts';
import type { Clause } from './clause.ts';

/** `?x p ?y` of `?x p ?y . ?y p ?z => ?x p ?z`, if the rule is that and has no other premise with a variable. */
export function firstLinkOf({ head, body, inventions }: Clause): TriplePattern | undefined {
  const { atoms, bindings, conditions, absent } = body;
  if (bindings.length + conditions.length + absent.length + inventions.length > 0) return undefined;
  const links = atoms.filter((atom) => variablesAmong(slotsOf(atom)).length > 0);
  const predicate = termOf(head.predicate);
  if (links.length !== 2 || !links.every((link) => predicate?.equals(termOf(link.predicate)))) return undefined;
  const [first, second] = links[0].subject === head.subject ? links : links.toReversed();
  const isChain = first.subject === head.subject && first.object === second.subject && second.object === head.object;
  return isChain && variablesAmong([first.subject, first.object, second.object]).length === 3 ? first : undefined;
}

/** Whether it only passes a triple along its axiom, as from a class to its superclass. A shortcut then adds nothing. */
export function passesAlong({ head, body, inventions, list }: Clause, axiom: TriplePattern): boolean {
  const { atoms, bindings, conditions, absent } = body;
  const { subject: from, object: to } = axiom;
  if (atoms.length !== 2 || list || bindings.length + conditions.length + absent.length + inventions.length > 0)
    return false;
  const premise = slotsOf(atoms[1 - atoms.indexOf(axiom)]);
  if (typeof from !== 'string' || typeof to !== 'string' || !premise.includes(from) || premise.includes(to))
    return false;
  return slotsOf(head).every((slot, i) =>
    typeof slot === 'string' ? slot === (premise[i] === from ? to : premise[i]) : slot.equals(termOf(premise[i])),
  );
}
