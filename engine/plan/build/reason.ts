/** The operator for patterns that rules add to. All of a query's patterns on the same windows share one. */
import { Reason } from '../../operators/reason.ts';
import type { Derivation, TripleNode } from '../node.ts';
import type { Reasoner } from '../rules/reasoner.ts';
import type { Assembly, Flow } from './assembly.ts';

/** The triples are of one scope. Its rows may also match other patterns. With `once`, those of these do not repeat. */
export function derivedTriples(
  triples: readonly TripleNode[],
  columns: readonly string[],
  assembly: Assembly,
  once = false,
): Flow {
  const { options, wording, notes } = assembly.planning;
  const { windows } = triples[0].scope;
  const { operator, flow } = assembly.reasons.get(windows.join()) ?? addReason(windows, columns, assembly);
  for (const { pattern, derivation } of triples) {
    const { rules, predicates } = derivation as Derivation;
    operator.ask(pattern, once);
    for (const window of windows) {
      const { facts } = options.windows[window];
      for (const predicate of predicates ?? [undefined]) facts.demand(predicate);
    }
    const later = predicates === undefined ? ', and any that a new axiom calls for' : '';
    notes.add(`rules for ${wording.triple(pattern)}: ${rules.join(', ') || 'none'}${later}`);
  }
  return flow;
}

function addReason(
  windows: readonly number[],
  columns: readonly string[],
  assembly: Assembly,
): { operator: Reason; flow: Flow } {
  const { planning, feeds } = assembly;
  const { options, wording } = planning;
  const { ruleset, certain } = planning.reasoner as Reasoner;
  const monotone = !planning.negating.has(windows.join());
  const shapes = windows.map((window) => options.windows[window].shape);
  const slides = windows.some((window) => feeds[window].slides);
  // An expiry is the number of a window, so all must be numbered alike.
  const isTimed = shapes.every((shape) => shape.kind === 'time' && JSON.stringify(shape) === JSON.stringify(shapes[0]));
  const expires = options.tune && monotone && slides && isTimed;
  const operator = new Reason({
    ruleset,
    statics: certain,
    windows: windows.length,
    expires,
    monotone,
    isEager: () => assembly.keyedOnEntry,
    tune: options.tune,
  });
  const inlets = operator.inlets.map((inlet, i) => {
    feeds[windows[i]].holders.push(inlet);
    return assembly.scan(
      inlet,
      windows[i],
      [],
      `window ${wording.window(options.windows[windows[i]])}, keeps its elements`,
    );
  });
  const upkeep = expires ? ', by expiry' : assembly.incremental ? ', by deleting and deriving again' : '';
  const flow = assembly.add(operator, inlets, columns, `reason${upkeep}`, { retracts: assembly.incremental, monotone });
  assembly.reasons.set(windows.join(), { operator, flow });
  return { operator, flow };
}
