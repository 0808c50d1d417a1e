/** Why a triple holds: one derivation of it, down to what was stated. It is worked out afresh, and only when asked for. */
import type { Place } from '../errors.ts';
import type { FunctionRegistry } from '../functions/registry.ts';
import type { Expression, Slot, TriplePattern } from '../language/algebra.ts';
import { slotsOf, termOf } from '../language/variables.ts';
import type { Element } from '../terms/dataset.ts';
import type { Triple } from '../terms/row.ts';
import { RowMap } from '../terms/row-map.ts';
import type { Term } from '../terms/term.ts';
import { type Clause, clausesOf, substitute, variablesIn } from './clause.ts';
import type { Fact } from './facts.ts';
import type { Instance } from './goals.ts';
import { Materialisation } from './materialisation.ts';
import { plainBody } from './plain-conditions.ts';
import { DERIVATION_LIMIT, type Reasoning } from './reasoning.ts';
import type { Body } from './rule.ts';
import { backgroundOf, type StaticBase } from './static-closure.ts';

export type Support =
  /** The newest element that states it. */
  | { readonly kind: 'element'; readonly name: Term; readonly time: number }
  /** Undefined for the default graph. */
  | { readonly kind: 'static'; readonly graph: Term | undefined }
  | {
      readonly kind: 'rule';
      readonly name: string;
      readonly at: Place;
      /** The numbers of earlier steps. */
      readonly premises: readonly number[];
      /** The rule's conditions and negations, with the values of this match in them. */
      readonly conditions: readonly Expression[];
      readonly absent: readonly Body[];
    };

export interface ProofStep {
  readonly triple: Triple;
  readonly support: Support;
}

export interface Evidence {
  readonly reasoning: Reasoning;
  readonly functions: FunctionRegistry;
  /** With the ontology in it. */
  readonly base: StaticBase;
  /** Oldest first. */
  readonly elements: Iterable<Element>;
}

interface Derivation {
  readonly instance: Instance;
  readonly values: ReadonlyMap<string, Term>;
}

/** Each step after its premises, and the triple itself last. Undefined if it does not hold. */
export function prove(goal: Triple, { reasoning, functions, base, elements }: Evidence): ProofStep[] | undefined {
  const stated = new RowMap<Element>();
  for (const element of elements)
    for (const triple of element.triples) stated.ensure(triple, () => element).value = element;
  const derivations = new Map<Fact, Derivation>();
  const closure: Materialisation = new Materialisation({
    clauses: clausesOf(reasoning.rules),
    functions,
    limit: reasoning.limit ?? DERIVATION_LIMIT,
    background: backgroundOf(base),
    isClosed: false,
    onGoals(goals) {
      for (const { key } of stated) if (goals.closest(key) !== undefined) closure.upkeep.state(key as Triple, Infinity);
      return false;
    },
    onDerived(fact, { instance, slots }) {
      const variables = variablesIn({ ...instance.body, absent: [] });
      const values = variables.map((variable) => [variable, slots.values[slots.place(variable)] as Term] as const);
      derivations.set(fact, { instance, values: new Map(values.filter(([, term]) => term !== undefined)) });
    },
  });
  closure.want([{ subject: goal[0], predicate: goal[1], object: goal[2] }]);
  closure.update();

  const steps: ProofStep[] = [];
  const numbers = new RowMap<number>();
  // A stack, since a chain of derivations can be longer than calls may nest.
  for (const open = [goal]; open.length > 0; ) {
    const triple = open[open.length - 1];
    const element = stated.get(triple);
    const quad = base.match(triple[0], triple[1], triple[2], undefined).next();
    let support: Support;
    if (element !== undefined) support = { kind: 'element', name: element.name, time: element.time };
    else if (quad !== undefined) support = { kind: 'static', graph: quad[3] };
    else {
      const derivation = derivations.get(closure.upkeep.facts.find(triple) as Fact);
      if (derivation === undefined) return undefined;
      const { instance, values } = derivation;
      const { body } = substitute({ ...instance, inventions: [] }, values) as Clause;
      const { atoms } = body;
      const missing = atoms.map(tripleOf).filter((premise) => numbers.find(premise) === undefined);
      if (missing.length > 0) {
        open.push(missing[0]);
        continue;
      }
      const premises = [...new Set(atoms.map((atom) => numbers.get(tripleOf(atom)) as number))];
      const { conditions, absent } = plainBody(body, functions);
      support = { kind: 'rule', name: instance.rule.name, at: instance.rule.at, premises, conditions, absent };
    }
    numbers.insert(triple, steps.push({ triple, support }) - 1);
    open.pop();
  }
  return steps;
}

function tripleOf(atom: TriplePattern): Triple {
  return slotsOf(atom).map((slot: Slot) => termOf(slot)) as unknown as Triple;
}
