/** Reasoning, as one query's planner sees it: the static closures, and what a window's triples can lead to. */
import type { FunctionRegistry } from '../../functions/registry.ts';
import type { TriplePattern, WindowDeclaration } from '../../language/algebra.ts';
import { StaticGraphs } from '../../operators/static-graphs.ts';
import { clausesOf } from '../../reasoning/clause.ts';
import { dropSettled, matchesIn, type Ruleset } from '../../reasoning/materialisation.ts';
import { DERIVATION_LIMIT, type Reasoning } from '../../reasoning/reasoning.ts';
import { type Specialisation, specialise } from '../../reasoning/specialise.ts';
import { backgroundOf, StaticClosure } from '../../reasoning/static-closure.ts';
import { stratify } from '../../reasoning/stratify.ts';
import type { Scope } from '../node.ts';

/** The static default graph with the ontologies in it. */
export function withOntology(graph: StaticGraphs | undefined, { ontology }: Reasoning): StaticGraphs {
  return (graph ?? new StaticGraphs([], true)).with(
    ontology === undefined ? [] : [{ dataset: ontology, graph: 'all' }],
  );
}

interface Surroundings {
  readonly defaultGraph: StaticGraphs | undefined;
  readonly functions: FunctionRegistry;
  readonly windows: readonly WindowDeclaration[];
}

export class Reasoner {
  readonly ruleset: Ruleset;
  /** The closure under the rules that have no negation. Whatever a window holds, it stays true. */
  readonly certain: StaticClosure;
  /** The query's static default graph. */
  readonly defaultGraph: StaticGraphs;
  private readonly visible: StaticClosure;

  constructor(reasoning: Reasoning, { defaultGraph, functions, windows }: Surroundings) {
    const base = withOntology(defaultGraph, reasoning);
    const mutable = base.mutable && windows.length > 0;
    const clauses = clausesOf(reasoning.rules);
    const positive = clauses.filter(({ body }) => body.absent.length === 0);
    this.ruleset = { clauses, functions, limit: reasoning.limit ?? DERIVATION_LIMIT };
    this.certain = new StaticClosure(base, { ...this.ruleset, clauses: positive }, mutable);
    const isComplete = positive.length === clauses.length || windows.some(({ scope }) => scope === 'default');
    this.visible = isComplete ? this.certain : new StaticClosure(base, this.ruleset, mutable);
    this.defaultGraph = new StaticGraphs([{ dataset: this.visible, graph: 'default' }], true);

    // A cycle is refused even where this query would not meet it.
    const negating = clauses.filter(({ body }) => body.absent.length > 0).map(({ head }) => head);
    if (negating.length > 0)
      stratify(specialise(clauses, negating, (s, p, o) => matchesIn({ background: backgroundOf(base) }, s, p, o)));
  }

  /** These patterns come next. Deriving for all at once saves writing out the rules again for each. */
  foresee(patterns: readonly TriplePattern[], { statics, windows, graph }: Scope): void {
    if (graph !== undefined) return;
    if (statics !== undefined)
      this.visible.want(
        {},
        patterns.filter(({ subject }) => typeof subject === 'string'),
      );
    if (windows.length > 0) this.certain.want({}, patterns);
  }

  /** The pattern will be looked up in the static default graph. */
  expect(pattern: TriplePattern): void {
    this.visible.focus(pattern);
  }

  /** As `rulesFor`, but only axioms are derived, and not the pattern's own static triples. */
  rulesByAxioms(pattern: TriplePattern): Specialisation {
    return this.settled(this.certain.rulesFor(pattern, this.ruleset.clauses, ({ isWatched }) => isWatched));
  }

  /** The rules that matter to a pattern while the axioms are the static ones. */
  rulesFor(pattern: TriplePattern): Specialisation {
    const { certain } = this;
    certain.want(pattern, [pattern]);
    return this.settled(certain.rulesFor(pattern, this.ruleset.clauses, () => true));
  }

  private settled(found: Specialisation): Specialisation {
    const { certain } = this;
    if (!certain.mutable) for (const instance of found.instances) dropSettled(instance, certain.background);
    return found;
  }
}
