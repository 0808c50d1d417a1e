/**
 * One report's dataset with what follows from it, worked out from nothing.
 *
 * The rules are run by the engine's own matcher, so this checks the upkeep and the plan, and not what a rule means.
 */

import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { Query, Slot, TriplePattern } from '../../engine/language/algebra.ts';
import { termOf } from '../../engine/language/variables.ts';
import { patternsWithin } from '../../engine/language/walk.ts';
import { StaticGraphs } from '../../engine/operators/static-graphs.ts';
import { Reasoner } from '../../engine/plan/rules/reasoner.ts';
import { NEVER } from '../../engine/reasoning/facts.ts';
import { patternOf } from '../../engine/reasoning/goals.ts';
import { Materialisation } from '../../engine/reasoning/materialisation.ts';
import type { Reasoning } from '../../engine/reasoning/reasoning.ts';
import { isPublic } from '../../engine/reasoning/static-closure.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import type { Quad, Triple } from '../../engine/terms/row.ts';
import { iri } from '../../engine/terms/term.ts';
import { predicatesRead } from './algebra-walk.ts';
import { Graph, type GraphPart, type NamedScope, type WindowDataset } from './dataset.ts';

export class Entailment {
  private readonly wanted: readonly TriplePattern[];

  constructor(
    private readonly query: Query,
    private readonly reasoning: Reasoning,
    private readonly functions: FunctionRegistry,
  ) {
    const predicates = predicatesRead(query.pattern);
    this.wanted = (predicates ? [...predicates].map(iri) : [undefined]).map((term) => patternOf([term, undefined]));
  }

  /** Why the query cannot be checked, if there is a reason. */
  get obstacle(): string | undefined {
    const { windows, pattern } = this.query;
    const isStream = (name: Slot): boolean =>
      windows.some((window) => window.scope === 'graph' && window.name === termOf(name)?.value);
    const readsGraph = patternsWithin(pattern).some((part) => part.type === 'graph' && !isStream(part.name));
    return readsGraph ? 'it reasons under GRAPH' : undefined;
  }

  of(dataset: WindowDataset, statics: readonly GraphPart[]): WindowDataset {
    const background = statics.flatMap(({ name, triples }) => (name === undefined ? triples : []));
    const close = (scope: NamedScope): NamedScope => ({ ...scope, graph: this.ofWindow(scope.graph, background) });
    const streams = this.query.windows.flatMap(({ scope, name }) => (scope === 'graph' ? name : []));
    const named = dataset.named().map((scope) => (streams.includes(scope.name.value) ? close(scope) : scope));
    return { graph: this.ofDefault(dataset.graph), named: () => named, windows: dataset.windows.map(close) };
  }

  private ofDefault({ triples: stated }: Graph): Graph {
    const { defaultGraph } = this.reasonerOn(stated);
    const triples = [...stated];
    for (const { predicate } of this.wanted) {
      const cursor = defaultGraph.match(undefined, termOf(predicate), undefined, undefined);
      for (let quad = cursor.next(); quad !== undefined; quad = cursor.next())
        triples.push([quad[0], quad[1], quad[2]]);
    }
    return new Graph(triples);
  }

  /** The window's triples, and those with a derivation that uses one of them or a negation. */
  private ofWindow({ triples: stated }: Graph, background: readonly Triple[]): Graph {
    const { certain, ruleset } = this.reasonerOn(background);
    const closure: Materialisation = new Materialisation({
      ...ruleset,
      background: certain.background,
      isClosed: true,
      onGoals(goals) {
        for (const triple of stated) if (goals.closest(triple) !== undefined) closure.upkeep.state(triple, Infinity);
        const patterns = goals.all.map(({ shape }) => patternOf(shape));
        return certain.want(closure, patterns);
      },
    });
    closure.want(this.wanted);
    closure.update();
    const facts = [...closure.upkeep.facts].filter(({ triple, until }) => until > NEVER && isPublic(triple[1]));
    return new Graph([...stated, ...facts.map(({ triple }) => triple)]);
  }

  private reasonerOn(triples: readonly Triple[]): Reasoner {
    const dataset = new MemoryDataset(triples.map((triple): Quad => [...triple, undefined]));
    const defaultGraph = new StaticGraphs([{ dataset, graph: 'default' }], true);
    return new Reasoner(this.reasoning, { defaultGraph, functions: this.functions, windows: [] });
  }
}
