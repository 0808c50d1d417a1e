/**
 * The right answers for one report's windows, from two sides.
 *
 * The reference gives every answer that SPARQL allows, since Oxigraph can give only one. Oxigraph's answer must then
 * be among them, which checks what the reference shares with the engine: the parser and the scalar functions.
 */

import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { Query } from '../../engine/language/algebra.ts';
import { patternsWithin } from '../../engine/language/walk.ts';
import type { Reasoning } from '../../engine/reasoning/reasoning.ts';
import type { StaticData } from '../../engine/runtime/options.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import type { Row, Triple } from '../../engine/terms/row.ts';
import { Kind, Term } from '../../engine/terms/term.ts';
import { aggregatesWithin, callsWithin, replaceNodes } from './algebra-walk.ts';
import { compare, type Difference } from './comparison.ts';
import { StaticGraphs, windowDataset } from './dataset.ts';
import { Entailment } from './entailment.ts';
import { beyondOxigraph, gapInQuery, gapInStep } from './gaps.ts';
import { type Oxigraph, Refusal } from './oxigraph.ts';
import { QUANTILES, STANDARD_AGGREGATES } from './reference/aggregates.ts';
import { distinctRows } from './reference/bags.ts';
import type { Observer } from './reference/observation.ts';
import { Reference, type Situation } from './reference/reference.ts';
import { type StandIn, standIn } from './stand-in.ts';

export interface OracleOptions {
  readonly data?: StaticData | undefined;
  readonly functions: FunctionRegistry;
  readonly reasoning?: Reasoning | undefined;
}

/** What Oxigraph made of the reference's answers. */
export type SecondOpinion =
  | { readonly type: 'agrees'; readonly exceptQuantiles: boolean }
  | { readonly type: 'abstains'; readonly reason: string }
  | { readonly type: 'disagrees'; readonly difference: Difference };

export interface WindowAnswer {
  readonly reference: Reference;
  secondOpinion(): SecondOpinion;
}

type Contents = readonly (readonly Element[])[];

export class Oracle {
  private readonly statics: StaticGraphs;
  private readonly entailment: Entailment | undefined;
  private readonly question: StandIn;
  private readonly unasked: string | undefined;
  private readonly readsClock: boolean;
  private unanswered: string | undefined;
  private last: { contents: Contents; answer: WindowAnswer } | undefined = undefined;

  constructor(
    private readonly query: Query,
    private readonly oxigraph: Oxigraph,
    private readonly options: OracleOptions,
  ) {
    this.statics = new StaticGraphs(query, options.data ?? {});
    this.entailment = options.reasoning && new Entailment(query, options.reasoning, options.functions);
    this.question = standIn(query);
    this.readsClock = callsWithin(query.pattern).some(({ name }) => name === 'NOW');
    this.unanswered = beyondReference(query, options.functions) ?? this.entailment?.obstacle;
    const named = this.statics.parts.some((part) => part.name) || query.windows.some(({ scope }) => scope === 'graph');
    this.unasked = beyondOxigraph(query, named);
  }

  /** Why no answer can be given, now or later. */
  obstacle(): string | undefined {
    if (this.unanswered === undefined && this.statics.changed())
      this.unanswered = 'a static graph changed during the run';
    return this.unanswered;
  }

  /** `contents` has the elements of each of the query's windows, and `now` is the report's end. */
  answer(contents: Contents, now: number): WindowAnswer {
    // A landmark window is reported at every step of a gap, which may be years long.
    const { last } = this;
    const same = (elements: readonly Element[], i: number): boolean =>
      elements.length === contents[i].length && elements.every((element, j) => element === contents[i][j]);
    if (last && !this.readsClock && last.contents.every(same)) return last.answer;
    this.last = undefined;
    const { reference, secondOpinion } = this.answerAfresh(contents, now);
    let opinion: SecondOpinion | undefined;
    this.last = { contents, answer: { reference, secondOpinion: () => (opinion ??= secondOpinion()) } };
    return this.last.answer;
  }

  private answerAfresh(contents: Contents, now: number): WindowAnswer {
    const { query, question } = this;
    const situation = this.situation(contents, now, this.statics.parts);
    const reference = new Reference(query, situation, { definite: query.operator !== 'RSTREAM' });
    const secondOpinion = (): SecondOpinion => {
      if (this.unasked) return { type: 'abstains', reason: this.unasked };
      try {
        const found = this.oxigraph.answer(query, question.text, situation.dataset);
        const same = question.query === query && query.operator === 'RSTREAM';
        const asked = same ? reference : new Reference(question.query, situation);
        const difference = closestDifference(asked, found);
        if (!difference) return { type: 'agrees', exceptQuantiles: question.query !== query };
        const reason = this.explain(contents, now, found) ?? asked.doubt;
        return reason ? { type: 'abstains', reason } : { type: 'disagrees', difference };
      } catch (error) {
        if (error instanceof Refusal) return { type: 'abstains', reason: error.message };
        throw error;
      }
    };
    return { reference, secondOpinion };
  }

  /** Answers again with the literals as Oxigraph stores them, watching for its other gaps on the way. */
  private explain(contents: Contents, now: number, found: readonly Row[]): string | undefined {
    const { parts } = this.statics;
    const terms = [...contents.flat(), ...parts].flatMap(({ triples }) => triples.map(([, , object]) => object));
    replaceNodes(this.question.query, (node) => void (node instanceof Term && terms.push(node)));
    const typed = terms.filter((term) => term.isLiteral && term.kind !== Kind.String);
    const changes = this.oxigraph.rewritten(distinctRows(typed.map((term) => [term])).flat());
    const stored = (term: Term): Term => changes.get([term]) ?? term;
    const rewrite = <T extends { triples: readonly Triple[] }>(part: T): T => ({
      ...part,
      triples: part.triples.map(([subject, predicate, object]) => [subject, predicate, stored(object)]),
    });
    const query = replaceNodes(this.question.query, (node) => (node instanceof Term ? stored(node) : undefined));
    const situation = this.situation(
      contents.map((elements) => elements.map(rewrite)),
      now,
      parts.map(rewrite),
    );
    let gap = gapInQuery(query);
    const observe: Observer = (step) => {
      gap ??= gapInStep(step);
    };
    const reference = new Reference(query, situation, { observe });
    if (closestDifference(reference, found)) return gap ?? reference.doubt;
    return 'Oxigraph rewrites literals such as 21.50';
  }

  private situation(contents: Contents, now: number, statics: StaticGraphs['parts']): Situation {
    const stated = windowDataset(this.query, contents, statics);
    const dataset = this.entailment?.of(stated, statics) ?? stated;
    return { dataset, elements: contents.flat(), now, functions: this.options.functions };
  }
}

/** Undefined if `found` is a right answer. Otherwise, how it differs from the one that is most like it. */
export function closestDifference(reference: Reference, found: readonly Row[]): Difference | undefined {
  let first: Difference | undefined;
  for (const tiers of reference.answers(found)) {
    const difference = compare({ tiers }, found);
    if (!difference) return undefined;
    first ??= difference;
  }
  return first;
}

function beyondReference(query: Query, functions: FunctionRegistry): string | undefined {
  if (query.form.type === 'describe') return 'SPARQL does not say what DESCRIBE gives';
  if (patternsWithin(query.pattern).some(({ type }) => type === 'service'))
    return 'a SERVICE may answer differently twice';
  const known = [...STANDARD_AGGREGATES, ...QUANTILES];
  const custom = aggregatesWithin(query.pattern).find((call) => !known.includes(call.name));
  if (custom) return `<${custom.name}> has no second implementation`;
  for (const { name, args } of callsWithin(query.pattern)) {
    const definition = functions.get(name);
    const label = name.includes(':') ? `<${name}>` : name;
    if (definition?.kind === 'keyed') return `${label} is a keyed function, whose state outlives the window`;
    if (definition?.kind === 'scalar' && definition.model !== undefined)
      return `${label} uses a model, whose state outlives the window`;
    const repeatable = name === 'BNODE' && args.length === 0 && query.operator === 'RSTREAM';
    if (definition?.kind === 'scalar' && definition.varies === 'row' && !repeatable)
      return `${label} gives new values on each call`;
  }
  return undefined;
}
