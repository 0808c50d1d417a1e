/** What the passes know of the world, and what they note down for `explain`. */
import type { Place } from '../errors.ts';
import type { FunctionRegistry } from '../functions/registry.ts';
import type { WindowDeclaration } from '../language/algebra.ts';
import type { Mapping } from '../mapping/model.ts';
import type { Field } from '../mapping/record.ts';
import type { Side } from '../operators/routes.ts';
import type { ServiceClient } from '../operators/service.ts';
import type { StaticGraphs } from '../operators/static-graphs.ts';
import type { SubjectHistory } from '../operators/subject-history.ts';
import type { Reasoning } from '../reasoning/reasoning.ts';
import type { Term } from '../terms/term.ts';
import { Reasoner } from './rules/reasoner.ts';
import { Wording } from './wording.ts';

export interface StreamFacts {
  readonly content: 'records' | 'rdf';
  /** Undefined for RDF, and for the default mapping. */
  readonly mapping: Mapping | undefined;
  readonly timeField: string | undefined;
  readonly live: boolean;
  /** Under the default mapping, the field that a predicate means. A `required` one must be in the header. */
  field(predicate: Term, at: Place | undefined, required: boolean): Field | undefined;
  /** Under the default mapping, asks for a warning if the source lacks the field that a rule reads. */
  expect(predicate: Term, at: Place): void;
  /** Asks for the elements' triples with this predicate; with none, for all of them. */
  demand(predicate: Term | undefined): void;
  /** Says that a scan reads these fields of a mapping straight from the records. */
  scan(fields: readonly Field[]): void;
  /** The same one for every query that asks for these predicates, and began to read when this one did. */
  history(predicates: readonly Term[]): SubjectHistory;
}

export interface PlanWindow extends WindowDeclaration {
  readonly facts: StreamFacts;
}

export interface PlanOptions {
  /** None in a one-shot query. */
  readonly windows: readonly PlanWindow[];
  readonly defaultGraph: StaticGraphs | undefined;
  readonly namedGraphs: StaticGraphs | undefined;
  readonly functions: FunctionRegistry;
  readonly service: ServiceClient | undefined;
  readonly file: string | undefined;
  readonly base: string | undefined;
  readonly prefixes: Readonly<Record<string, string>>;
  readonly tune: boolean;
  readonly reasoning?: Reasoning;
  /** In milliseconds: how long a key of a keyed function may go without a call before it is forgotten. */
  readonly keyExpiry?: number;
  /** Sets its samples' random numbers apart from those of the other sites. */
  readonly site?: string;
  /** Where defined, only this side of the query is wired. */
  readonly side?: Side;
  readonly warn: (message: string) => void;
}

export class Planning {
  /** Why the plan is as it is. */
  readonly notes = new Set<string>();
  /** The windows, as lists of numbers, over which some rule with a negation matters. */
  readonly negating = new Set<string>();
  private variableCount = 0;

  readonly wording: Wording;
  readonly reasoner: Reasoner | undefined;

  constructor(readonly options: PlanOptions) {
    this.wording = new Wording(options.prefixes);
    this.reasoner = options.reasoning && new Reasoner(options.reasoning, options);
  }

  get oneShot(): boolean {
    return this.options.windows.length === 0;
  }

  /** A variable that neither the user nor the parser can have named. */
  fresh(hint: string): string {
    return `#${hint}.${++this.variableCount}`;
  }
}
