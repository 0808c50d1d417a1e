/**
 * Finds the rules that can matter to some patterns, and writes the axioms into them.
 *
 * A generic clause has a variable as a predicate or as a class. From `?c rdfs:subClassOf ?d . ?x a ?c => ?x a ?d` and
 * the goal `a :Sensor` comes one instance for each subclass of :Sensor, and each subclass becomes a goal. An instance
 * keeps its axioms in its body, so it is never wrong. It can only be missing, and the watches tell when one may be.
 */

import { spend } from '../functions/meter.ts';
import type { TriplePattern } from '../language/algebra.ts';
import { sameSlot, slotsOf, termOf, variablesAmong } from '../language/variables.ts';
import { pick, type Row } from '../terms/row.ts';
import { RowMap } from '../terms/row-map.ts';
import { termText } from '../terms/syntax.ts';
import type { Term } from '../terms/term.ts';
import { type Clause, negatedAtoms, substitute, unify } from './clause.ts';
import { type Goal, Goals, type Instance, TYPE } from './goals.ts';
import { type Cell, FIRST, NIL, REST, withList } from './lists.ts';
import { AUXILIARY, takesLiteralSubject } from './rule.ts';
import { passesAlong } from './transitive.ts';

/** A triple that matches `atom` calls for more instances, unless its terms in those columns are known. */
export interface Watch {
  readonly atom: TriplePattern;
  readonly columns: readonly number[];
  readonly known: RowMap<true>;
}

export interface Specialisation {
  readonly goals: Goals;
  readonly instances: readonly Instance[];
  readonly watches: readonly Watch[];
}

/** The triples that hold now. One may come twice. */
export type Matches = (subject: Term | undefined, predicate: Term, object: Term | undefined) => Iterable<Row>;

/** Whether a triple has, for good, a path of others that are not shortcuts. */
export type ShortcutTest = (triple: Row) => boolean;

export function specialise(
  clauses: readonly Clause[],
  wanted: readonly TriplePattern[],
  matches: Matches,
  isShortcut?: ShortcutTest,
): Specialisation {
  const specialiser = new Specialiser(new Goals(dividedPredicates(clauses)), matches);
  const { goals, instances, watches } = specialiser;
  for (const pattern of wanted) goals.of(pattern);
  const guards = clauses.map(guardsOf);
  const skips = clauses.map((clause, i) =>
    guards[i].length === 1 && passesAlong(clause, clause.body.atoms[guards[i][0]]) ? isShortcut : undefined,
  );
  // Most generic clauses lack an axiom of their kind, which is found out once and not for each class.
  const applies: boolean[] = [];
  // The list grows meanwhile.
  for (const goal of goals.all) {
    spend(clauses.length);
    const terms = [undefined, ...goal.shape];
    for (let i = 0; i < clauses.length; i++) {
      const clause = clauses[i];
      const values = applies[i] === false ? undefined : unify(clause.head, terms);
      if (values === undefined) continue;
      applies[i] ??= guards[i].every((place) => specialiser.holds(clause.body.atoms[place]));
      if (applies[i]) specialiser.expand({ clause, goal, guards: guards[i], key: `${i}`, values }, skips[i]);
    }
  }
  return { goals, instances, watches: Array.from(watches.values()) };
}

/** A negation of one value of a predicate need not keep a rule from deriving another. */
function dividedPredicates(clauses: readonly Clause[]): Term[] {
  const atoms = clauses.flatMap(({ body }) => negatedAtoms(body)).filter(({ object }) => typeof object !== 'string');
  const predicates = [TYPE, ...atoms.flatMap(({ predicate }) => termOf(predicate) ?? [])];
  return predicates.filter((predicate, i) => predicates.findIndex((other) => other.equals(predicate)) === i);
}

/** The places of a generic clause's atoms that must have a match for it to have an instance. */
function guardsOf(clause: Clause): number[] {
  if (keysOf(clause).length === 0) return [];
  return clause.body.atoms.flatMap((atom, i) => (keyOf(atom) === undefined ? [i] : []));
}

function keyOf({ predicate, object }: TriplePattern): string | undefined {
  if (typeof predicate === 'string') return predicate;
  return typeof object === 'string' && TYPE.equals(predicate) ? object : undefined;
}

function keysOf({ head, body, list }: Clause): string[] {
  return variablesAmong([...[head, ...body.atoms, ...negatedAtoms(body)].map(keyOf), list?.list]);
}

/** A clause on its way to an instance, with the values that are to go into it next. */
interface Draft {
  readonly clause: Clause;
  readonly values: ReadonlyMap<string, Term>;
  readonly goal: Goal;
  readonly guards: readonly number[];
  readonly key: string;
}

class Specialiser {
  readonly instances: Instance[] = [];
  readonly watches = new Map<string, Watch>();

  constructor(
    readonly goals: Goals,
    private readonly matches: Matches,
  ) {}

  expand({ clause: before, values, goal, guards, key: keyBefore }: Draft, skips?: ShortcutTest): void {
    spend(1);
    const clause = substitute(before, values);
    if (clause === undefined || !this.belongs(clause.head, goal)) return;
    const atoms = guards.map((place) => clause.body.atoms[place]);
    if (!atoms.every((atom) => this.holds(atom))) return;
    const key = keyBefore + Array.from(values, ([variable, term]) => ` ${variable}=${termText(term)}`).join('');
    const head = clause.list && values.get(clause.list.list);
    if (head !== undefined) {
      for (const cells of this.lists(head)) {
        const name = `${key} (${cells.flat().map(termText).join(' ')})`;
        this.expand({ clause: withList(clause, cells), values: new Map(), goal, guards, key: name });
      }
      return;
    }
    const keys = keysOf(clause);
    const [guard, ...others] = atoms
      .filter((atom) => slotsOf(atom).some((slot) => keys.includes(slot as string)))
      .sort((a, b) => variablesAmong(slotsOf(a)).length - variablesAmong(slotsOf(b)).length);
    if (guard === undefined) {
      if (clause.list === undefined) this.add({ ...clause, goal, key });
      return;
    }
    const shared = [...keys, ...others.flatMap(slotsOf)];
    const slots = slotsOf(guard);
    const columns = [0, 2].filter((column) => typeof slots[column] === 'string' && shared.includes(slots[column]));
    for (const terms of this.distinct(guard, columns)) {
      if (skips?.(slots.map((slot, column) => termOf(slot) ?? terms[columns.indexOf(column)]))) continue;
      const next = new Map(columns.map((column, i) => [slots[column] as string, terms[i] as Term]));
      this.expand({ clause, values: next, goal, guards, key });
    }
  }

  /** Under a wide goal, a narrower conclusion becomes a goal itself, and gets its instances there. */
  private belongs(head: TriplePattern, goal: Goal): boolean {
    const predicate = termOf(head.predicate);
    if (predicate?.isLiteral || (termOf(head.subject)?.isLiteral && !takesLiteralSubject(head.predicate))) return false;
    if (goal.shape[0] === undefined && predicate?.value.startsWith(AUXILIARY)) return false;
    return this.goals.of(head) === goal;
  }

  private add(instance: Instance): void {
    const { head, body, goal } = instance;
    if (body.atoms.some((atom) => slotsOf(atom).every((slot, i) => sameSlot(slot, slotsOf(head)[i])))) return;
    this.instances.push(instance);
    goal.instances.push(instance);
    for (const atom of body.atoms) this.goals.of(atom).readers.push({ instance, negated: false });
    for (const atom of negatedAtoms(body)) this.goals.of(atom).readers.push({ instance, negated: true });
  }

  holds(atom: TriplePattern): boolean {
    this.goals.of(atom).isWatched = true;
    for (const _ of this.matching(atom)) return true;
    this.distinct(atom, []);
    return false;
  }

  private matching({ subject, predicate, object }: TriplePattern): Iterable<Row> {
    return this.matches(termOf(subject), predicate as Term, termOf(object));
  }

  /** The different terms that the atom's matches have in those columns. Any other is watched for. */
  private distinct(atom: TriplePattern, columns: readonly number[]): Row[] {
    const key = `${columns} ${slotsOf(atom).map((slot) => (typeof slot === 'string' ? '?' : termText(slot)))}`;
    let watch = this.watches.get(key);
    if (watch === undefined) {
      watch = { atom, columns, known: new RowMap() };
      this.watches.set(key, watch);
      this.goals.of(atom).isWatched = true;
      for (const triple of this.matching(atom)) watch.known.ensure(pick(triple, columns), () => true);
    }
    return Array.from(watch.known, ({ key: terms }) => terms);
  }

  /** The lists that start at a node, as each cell with its member. There are several where `owl:sameAs` gives choices. */
  private *lists(start: Term): Iterable<Cell[]> {
    const objects = (subject: Term, predicate: Term): Term[] =>
      this.distinct({ subject, predicate, object: '#o' }, [2]).map(([object]) => object as Term);
    const open: [Cell[], Term][] = [[[], start]];
    for (const [cells, node] of open) {
      spend(cells.length);
      if (node.equals(NIL)) {
        if (cells.length > 0) yield cells;
      } else if (!cells.some(([earlier]) => earlier.equals(node))) {
        for (const member of objects(node, FIRST))
          for (const rest of objects(node, REST)) open.push([[...cells, [node, member, rest]], rest]);
      }
    }
  }
}
