/** Pass: the patterns that a window can match, and that were not fused, are grouped by subject into stars. */

import type { Expression, Slot } from '../../language/algebra.ts';
import { call } from '../../language/expressions.ts';
import { sameSlot } from '../../language/variables.ts';
import { filter, mapJoins, type Node, someNode, type TripleNode } from '../node.ts';
import type { Planning } from '../planning.ts';

export function formStars(root: Node, planning: Planning): Node {
  // A solution that is stated again comes as a new row for its added windows, and would get a new value from these.
  const remembers = someNode(
    root,
    (node) => node.type === 'extend' && (node.timing === 'keyed' || node.timing === 'row'),
  );
  const mayTime = planning.options.tune && !remembers;
  return mapJoins(root, (inputs) => {
    const stars = bySubject(inputs);
    const grouped: readonly Node[] = stars.flat();
    return [
      ...inputs.filter((input) => !grouped.includes(input)),
      ...stars.map((triples) => star(triples, mayTime, planning)),
    ];
  });
}

/** The windowed triple patterns among a join's inputs, by scope and subject. */
export function bySubject(inputs: readonly Node[]): TripleNode[][] {
  const groups: TripleNode[][] = [];
  for (const input of inputs) {
    if (input.type !== 'triple' || input.windows.length === 0) continue;
    const group = groups.find(
      ([first]) => first.scope === input.scope && sameSlot(first.pattern.subject, input.pattern.subject),
    );
    if (group === undefined) groups.push([input]);
    else group.push(input);
  }
  return groups;
}

/** The star operator joins on the subject alone, so any other variable that stands twice becomes two and a filter. */
function star(triples: readonly TripleNode[], mayTime: boolean, planning: Planning): Node {
  const { scope } = triples[0];
  const seen = new Set<Slot | undefined>([scope.graph]);
  const conditions: Expression[] = [];
  const once = (slot: Slot): Slot => {
    if (typeof slot !== 'string' || !seen.has(slot)) {
      seen.add(slot);
      return slot;
    }
    const twin = planning.fresh(slot);
    conditions.push(call('SAMETERM', slot, twin));
    return twin;
  };
  const subject = once(triples[0].pattern.subject);
  const renamed = triples.map((triple) => {
    const { predicate, object } = triple.pattern;
    return { ...triple, pattern: { ...triple.pattern, subject, predicate: once(predicate), object: once(object) } };
  });
  const timed = mayTime ? timeWindowOf(triples, planning) : undefined;
  return filter({ type: 'star', scope, triples: renamed, timed }, ...conditions);
}

/** The one time window that all the triples come from, if they do and their predicates are known. */
function timeWindowOf(triples: readonly TripleNode[], { options }: Planning): number | undefined {
  const [window] = triples[0].windows;
  const { kind } = options.windows[window].shape;
  const isPlain = ({ windows, stored, derivation, scope, pattern }: TripleNode): boolean =>
    windows.join() === `${window}` &&
    !stored &&
    derivation === undefined &&
    scope.graph === undefined &&
    typeof pattern.predicate !== 'string';
  return (kind === 'time' || kind === 'landmark') && triples.every(isPlain) ? window : undefined;
}
