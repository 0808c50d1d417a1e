/** How one stream's entries become triples: once for all its queries, and only as far as some query looks. */
import type { Place } from '../../errors.ts';
import { createDefaultLifter, defaultField } from '../../mapping/default-mapping.ts';
import { createLifter, fieldsOf, type Lifter, narrowed } from '../../mapping/lifter.ts';
import type { Mapping } from '../../mapping/model.ts';
import type { Field } from '../../mapping/record.ts';
import { TimeSpelling } from '../../mapping/time-spelling.ts';
import type { StreamFacts } from '../../plan/planning.ts';
import type { Term } from '../../terms/term.ts';
import type { SourceDescription } from '../source.ts';
import { Histories } from './histories.ts';

export class Lifting {
  readonly content: 'records' | 'rdf';
  readonly timeField: string | undefined;
  readonly histories = new Histories();
  /** Every predicate that a query has named. */
  readonly asked = new Map<string, Term>();
  /** The time fields whose `TimeSpelling` a scan reads. */
  readonly spelt = new Set<Field>();
  private readonly scanned = new Set<Field>();
  private readonly named = new Map<string, Field>();
  private readonly required = new Set<Field>();
  private readonly expected = new Map<string, Field>();
  /** Undefined once everything is wanted. */
  private demanded: Map<string, Term> | undefined = new Map();
  private isPassedOn = false;
  private compiled: Lifter | undefined = undefined;

  constructor(
    description: SourceDescription,
    readonly mapping: Mapping | undefined,
    readonly live: boolean,
  ) {
    this.content = description.content;
    this.timeField = description.timeField;
  }

  field(predicate: Term, at: Place | undefined, required: boolean): Field | undefined {
    this.asked.set(predicate.value, predicate);
    if (this.content === 'rdf' || this.mapping !== undefined) return undefined;
    const field = this.named.get(predicate.value) ?? defaultField(predicate, at);
    if (field === undefined) return undefined;
    this.named.set(predicate.value, field);
    if (required) this.required.add(field);
    this.compiled = undefined;
    return field;
  }

  demand(predicate: Term | undefined): void {
    if (predicate !== undefined) this.asked.set(predicate.value, predicate);
    if (this.demanded === undefined) return;
    if (predicate === undefined) this.demanded = undefined;
    else this.demanded.set(predicate.value, predicate);
    this.compiled = undefined;
  }

  /** A sink needs everything, but only for as long as it is there. */
  passOn(isPassedOn: boolean): void {
    if (isPassedOn !== this.isPassedOn) this.compiled = undefined;
    this.isPassedOn = isPassedOn;
  }

  /** What the planner sees, for a query that begins to read after so many elements. */
  factsSince(since: number, lenient: boolean): StreamFacts {
    const { content, mapping, timeField, live } = this;
    return {
      content,
      mapping,
      timeField,
      live,
      field: (predicate, at, required) => this.field(predicate, at, required && !lenient),
      expect: (predicate, at) => {
        const field = content === 'records' && mapping === undefined ? defaultField(predicate, at) : undefined;
        if (field !== undefined && !this.expected.has(predicate.value)) this.expected.set(predicate.value, field);
      },
      demand: (predicate) => this.demand(predicate),
      scan: (fields) => {
        for (const field of fields) {
          if (field instanceof TimeSpelling) this.spelt.add(field.source);
          else this.scanned.add(field);
        }
      },
      history: (predicates) => {
        for (const predicate of predicates) this.demand(predicate);
        return this.histories.get(predicates, since);
      },
    };
  }

  /** The fields that the source must have. */
  get fields(): Field[] {
    return this.mapping === undefined ? [...this.required] : fieldsOf(this.mapping);
  }

  /** Those that only rules name. Rules may serve many streams, so the source need not have them. */
  get optionalFields(): Field[] {
    const isOptional = (predicate: string): boolean => !this.required.has(this.named.get(predicate) as Field);
    return [...this.expected].flatMap(([predicate, field]) => (isOptional(predicate) ? [field] : []));
  }

  /** The fields that the mapping or a query may read of a record. */
  get readable(): Field[] {
    return this.mapping === undefined ? [...this.named.values()] : fieldsOf(this.mapping);
  }

  /** Those of them that the queries so far do read. */
  get read(): Field[] {
    const { mapping, predicates } = this;
    return mapping === undefined ? this.readable : [...this.scanned, ...fieldsOf(narrowed(mapping, predicates))];
  }

  get predicates(): Term[] | undefined {
    return this.isPassedOn ? undefined : this.demanded && [...this.demanded.values()];
  }

  get lifter(): Lifter {
    if (this.compiled === undefined) {
      const { mapping } = this;
      const demanded = this.isPassedOn ? undefined : this.demanded;
      const wanted = new Map([...this.named].filter(([predicate]) => demanded?.has(predicate) ?? true));
      this.compiled =
        mapping === undefined
          ? createDefaultLifter(wanted, demanded === undefined)
          : createLifter(mapping, this.predicates);
    }
    return this.compiled;
  }
}
