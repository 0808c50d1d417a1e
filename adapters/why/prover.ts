/** Answers one question, on static data alone or with a window's elements. */
import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { Query } from '../../engine/language/algebra.ts';
import { slotsOf, termOf } from '../../engine/language/variables.ts';
import type { StaticGraphs } from '../../engine/operators/static-graphs.ts';
import { Reasoner, withOntology } from '../../engine/plan/rules/reasoner.ts';
import { Wording } from '../../engine/plan/wording.ts';
import { prove, type Support } from '../../engine/reasoning/proof.ts';
import type { Reasoning } from '../../engine/reasoning/reasoning.ts';
import type { Body } from '../../engine/reasoning/rule.ts';
import type { StaticData } from '../../engine/runtime/options.ts';
import { graphsOf } from '../../engine/runtime/query/static-data.ts';
import type { Dataset, Element } from '../../engine/terms/dataset.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import type { Quad, Triple } from '../../engine/terms/row.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { instantText, iri, Kind, type Term } from '../../engine/terms/term.ts';
import { PROV } from '../../engine/terms/vocabulary.ts';
import type { Due } from '../verify/schedule.ts';
import type { Proof, ProofStep, ProofSupport } from './proof-types.ts';
import type { Question } from './question.ts';

export interface ProverSetup {
  readonly question: Question;
  readonly reasoning: Reasoning | undefined;
  readonly functions: FunctionRegistry;
  readonly data: StaticData;
  /** The continuous query whose static graphs and windows count. With none, a one-shot query's default graph does. */
  readonly query?: Query;
  readonly union?: boolean;
}

const NO_REASONING: Reasoning = { rules: [], ontology: undefined, fingerprint: '' };
const GENERATED_AT_TIME = iri(`${PROV}generatedAtTime`);

export class Prover {
  private readonly reasoning: Reasoning;
  private readonly base: StaticGraphs;
  private readonly wording: Wording;

  constructor(private readonly setup: ProverSetup) {
    const { question, reasoning = NO_REASONING, data, query, union } = setup;
    const stored = query !== undefined ? 'hidden' : union === false ? 'apart' : 'united';
    const { defaultGraph } = graphsOf(query?.dataset ?? { from: [], fromNamed: [] }, data, stored);
    this.reasoning = reasoning;
    this.base = withOntology(defaultGraph, reasoning);
    this.wording = new Wording(question.prefixes);
  }

  onStatic(): Proof {
    return this.answer(this.stepsFrom([]));
  }

  /** As in the query, the windows in the default graph are taken together, and each named one by itself. */
  inWindow({ start, end, contents }: Due): Proof {
    const { windows } = this.setup.query as Query;
    const isDefault = (i: number): boolean => windows[i].scope === 'default';
    const together = contents.filter((_, i) => isDefault(i));
    const groups = [...(together.length > 0 ? [together.flat()] : []), ...contents.filter((_, i) => !isDefault(i))];
    let steps: ProofStep[] | undefined;
    for (const elements of groups) steps ??= this.stepsFrom(elements.toSorted((a, b) => a.time - b.time));
    return this.answer(steps, { start: instantText(Number.isFinite(start) ? start : end), end: instantText(end) });
  }

  denial(note: string): Proof {
    const denied = this.answer(undefined);
    return { ...denied, note: denied.note === undefined ? note : `${note}; ${denied.note}` };
  }

  private answer(steps: ProofStep[] | undefined, window?: Proof['window']): Proof {
    const question = this.wording.triple(this.setup.question.pattern);
    const isPlain = steps === undefined && this.reasoning.rules.length === 0;
    const note = isPlain ? 'no rule is in use, so only what is stated holds' : undefined;
    return {
      question,
      holds: steps !== undefined,
      ...(window && { window }),
      ...(note && { note }),
      steps: steps ?? [],
    };
  }

  private stepsFrom(elements: readonly Element[]): ProofStep[] | undefined {
    const { reasoning, base, setup } = this;
    const goal = this.instanceIn(elements);
    return (goal && prove(goal, { reasoning, functions: setup.functions, base, elements }))?.map(
      ({ triple, support }) => ({
        triple: [termText(triple[0]), termText(triple[1]), termText(triple[2])],
        text: this.wording.slots(triple),
        ...this.describe(triple, support),
      }),
    );
  }

  /** Of a question with variables, the first triple that matches. */
  private instanceIn(elements: readonly Element[]): Triple | undefined {
    const { question, functions } = this.setup;
    const slots = slotsOf(question.pattern);
    const [subject, predicate, object] = slots.map(termOf);
    if (subject && predicate && object) return [subject, predicate, object];
    const quads = elements.flatMap(({ triples }) => triples.map((triple): Quad => [...triple, undefined]));
    const defaultGraph = this.base.with([{ dataset: new MemoryDataset(quads), graph: 'default' }]);
    // The ontology is in the base already.
    const reasoner = new Reasoner({ ...this.reasoning, ontology: undefined }, { defaultGraph, functions, windows: [] });
    const cursor = reasoner.defaultGraph.match(subject, predicate, object, undefined);
    for (let quad = cursor.next(); quad !== undefined; quad = cursor.next()) {
      const triple: Triple = [quad[0], quad[1], quad[2]];
      if (slots.every((slot, i) => triple[i].equals(triple[slots.indexOf(slot)]))) return triple;
    }
    return undefined;
  }

  private describe(triple: Triple, support: Support): ProofSupport {
    if (support.kind === 'element')
      return { by: 'element', element: termText(support.name), time: instantText(support.time) };
    if (support.kind === 'static') return this.originOf(triple, support.graph);
    const { name, at, premises, conditions, absent } = support;
    return {
      by: 'rule',
      rule: name,
      file: at.file,
      line: at.line,
      premises,
      conditions: conditions.map((condition) => this.wording.expression(condition)),
      absent: absent.map((body) => this.bodyText(body)),
    };
  }

  /** In a store, an element is a named graph whose time is in the default graph. */
  private originOf([subject, predicate, object]: Triple, graph: Term | undefined): ProofSupport {
    const first = (dataset: Dataset | undefined, pattern: Parameters<Dataset['match']>[0]): Quad | undefined =>
      dataset?.match(pattern).next();
    if (first(this.reasoning.ontology, { subject, predicate, object, graph: 'all' })) return { by: 'ontology' };
    if (graph === undefined) return { by: 'static' };
    const dated = { subject: graph, predicate: GENERATED_AT_TIME, object: undefined, graph: 'default' } as const;
    const time = first(this.setup.data.stored, dated)?.[2];
    if (time?.kind !== Kind.DateTime) return { by: 'static', graph: termText(graph) };
    return { by: 'element', element: termText(graph), time: instantText(time.number) };
  }

  private bodyText({ atoms, bindings, conditions, absent }: Body): string {
    const { wording } = this;
    const parts = [
      ...atoms.map((atom) => `${wording.triple(atom)} .`),
      ...bindings.map(
        ({ variable, expression }) => `BIND (${wording.expression(expression)} AS ${wording.slot(variable)})`,
      ),
      ...conditions.map((condition) => `FILTER (${wording.expression(condition)})`),
      ...absent.map((body) => `FILTER NOT EXISTS ${this.bodyText(body)}`),
    ];
    return `{ ${parts.join(' ')} }`;
  }
}
