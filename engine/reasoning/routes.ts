/**
 * Which of a window's triples need the reasoner's facts. One that only rules with a single premise read, as in a
 * hierarchy, does not: its consequences follow from it alone, and enter and leave with it.
 */

import type { Slot } from '../language/algebra.ts';
import { slotsOf, termOf } from '../language/variables.ts';
import type { Triple } from '../terms/row.ts';
import { termText } from '../terms/syntax.ts';
import type { Term } from '../terms/term.ts';
import type { Goal, Goals, Instance } from './goals.ts';
import { takesLiteralSubject } from './rule.ts';

/** A triple made of constants, and of the terms in these positions of a stated one. */
export interface Consequence {
  readonly terms: readonly (Term | number)[];
  /** Whether the stated object stands as a subject on the way, and so may not be a literal. */
  readonly needsNode: boolean;
  /** The stated triple, which need not be made again. */
  readonly isItself?: true;
}

const ITSELF = [0, 1, 2];

/** Whether it has one premise, which any triple of its shape matches, and only moves its terms about. */
export function isLinear({ body, inventions, head }: Instance, goals: Goals): boolean {
  const { atoms, bindings, conditions, absent } = body;
  if (atoms.length !== 1 || bindings.length + conditions.length + absent.length + inventions.length > 0) return false;
  const [{ subject, predicate, object }] = atoms;
  if (typeof predicate === 'string' || typeof head.predicate === 'string') return false;
  if (typeof subject !== 'string' || subject === object) return false;
  return typeof object === 'string' || goals.shapeOf(atoms[0])[1] !== undefined;
}

/** All that a triple of this goal leads to, itself included; or undefined if that depends on other triples. */
export function consequencesOf(start: Goal, goals: Goals): Consequence[] | undefined {
  const terms = ITSELF.map((position) => (position === 0 ? 0 : (start.shape[position - 1] ?? position)));
  const found: (Consequence & { readonly goal: Goal })[] = [{ goal: start, terms, needsNode: false }];
  const seen = new Set([keyOf(found[0])]);
  // The list grows meanwhile.
  for (const { goal, terms, needsNode } of found) {
    for (const read of [goal, ...goals.above(goal)]) {
      if (read.isWatched) return undefined;
      for (const { instance } of read.readers) {
        if (!isLinear(instance, goals) || goals.of(instance.body.atoms[0]) !== read) return undefined;
        const premise: Slot[] = slotsOf(instance.body.atoms[0]);
        const head = slotsOf(instance.head).map((slot) => termOf(slot) ?? terms[premise.indexOf(slot)]);
        const isStrict = !takesLiteralSubject(instance.head.predicate);
        if (isStrict && typeof head[0] !== 'number' && head[0].isLiteral) continue;
        const next = { goal: instance.goal, terms: head, needsNode: needsNode || (isStrict && head[0] === 2) };
        if (seen.has(keyOf(next)) || seen.has(keyOf({ ...next, needsNode: false }))) continue;
        seen.add(keyOf(next));
        found.push(next);
      }
    }
  }
  return found.map((one, i) => (i === 0 ? { terms, needsNode: false, isItself: true } : one));
}

function keyOf({ terms, needsNode }: Consequence): string {
  return `${needsNode} ${terms.map((term) => (typeof term === 'number' ? term : termText(term)))}`;
}

export function applyTo(triple: Triple, { terms, needsNode, isItself }: Consequence): Triple | undefined {
  if (isItself) return triple;
  if (needsNode && triple[2].isLiteral) return undefined;
  const [s, p, o] = terms;
  return [
    typeof s === 'number' ? triple[s] : s,
    typeof p === 'number' ? triple[p] : p,
    typeof o === 'number' ? triple[o] : o,
  ];
}
