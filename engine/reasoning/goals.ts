/**
 * The kinds of triple that somebody needs, each with the rules that derive and that read it.
 *
 * Invariant: a triple belongs to the closest goal that covers it, and only that goal's rules derive it.
 */

import type { TriplePattern } from '../language/algebra.ts';
import { termOf } from '../language/variables.ts';
import type { Row } from '../terms/row.ts';
import { RowMap } from '../terms/row-map.ts';
import { iri, type Term } from '../terms/term.ts';
import { RDF } from '../terms/vocabulary.ts';
import type { Clause } from './clause.ts';
import type { Body } from './rule.ts';

export const TYPE: Term = iri(`${RDF}type`);

/** Any triple; those of a predicate; or those of a predicate and an object, such as a class. */
export type Shape = readonly [predicate: Term | undefined, object: Term | undefined];

/** A clause in which the axioms' terms stand for its variables. */
export interface Instance extends Clause {
  /** The same for the same clause with the same terms. */
  readonly key: string;
  readonly goal: Goal;
  /** Premises that can never fail may be taken out. */
  body: Body;
}

export interface Goal {
  readonly shape: Shape;
  readonly instances: Instance[];
  /** Those with an atom of just this shape. */
  readonly readers: { readonly instance: Instance; readonly negated: boolean }[];
  /** Whether its triples decide which instances there are. */
  isWatched: boolean;
}

const PREDICATE_AND_OBJECT = [1, 2];
const PREDICATE = [1];

export function patternOf([predicate, object]: Shape): TriplePattern {
  return { subject: '#s', predicate: predicate ?? '#p', object: object ?? '#o' };
}

export class Goals {
  readonly all: Goal[] = [];
  private any: Goal | undefined = undefined;
  private readonly byPredicate = new RowMap<Goal>();
  private readonly byObject = new RowMap<Goal>();

  /** The objects of these predicates make goals of their own. */
  constructor(private readonly divided: readonly Term[]) {}

  shapeOf(atom: TriplePattern): Shape {
    const predicate = termOf(atom.predicate);
    return [predicate, this.isDivided(predicate) ? termOf(atom.object) : undefined];
  }

  /** The goal of just this atom's shape, which is added if it is new. */
  of(atom: TriplePattern): Goal {
    const shape = this.shapeOf(atom);
    const [predicate, object] = shape;
    const create = (): Goal => this.all[this.all.push({ shape, instances: [], readers: [], isWatched: false }) - 1];
    if (object !== undefined) return this.byObject.ensure(shape, create).value;
    if (predicate !== undefined) return this.byPredicate.ensure([predicate], create).value;
    this.any ??= create();
    return this.any;
  }

  /** For a triple, or for a pattern with undefined in its open positions. */
  closest(triple: Row): Goal | undefined {
    const byObject = this.isDivided(triple[1]) ? this.byObject.findBy(triple, PREDICATE_AND_OBJECT) : undefined;
    return (byObject ?? this.byPredicate.findBy(triple, PREDICATE))?.value ?? this.any;
  }

  /** The goals that cover all of this one's triples, and more. */
  above({ shape: [predicate, object] }: Goal): Goal[] {
    const wider = [object && this.byPredicate.get([predicate]), predicate && this.any];
    return wider.filter((goal) => goal !== undefined);
  }

  /** The goal itself, and those that it covers. */
  within(goal: Goal): Goal[] {
    const [predicate, object] = goal.shape;
    if (predicate === undefined) return this.all;
    if (object !== undefined || !this.isDivided(predicate)) return [goal];
    return this.all.filter(({ shape }) => predicate.equals(shape[0]));
  }

  private isDivided(predicate: Term | undefined): boolean {
    const { divided } = this;
    for (let i = 0; i < divided.length; i++) if (divided[i].equals(predicate)) return true;
    return false;
  }
}
