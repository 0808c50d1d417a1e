/**
 * A mapping as a function from a record to its element's triples. It is the general path's cost for each record, which
 * the shared-sensor benchmark measures.
 *
 * Invariant: a term map is evaluated at most once for a record, or for a part of one, however many rules use it.
 */
import type { Triple } from '../terms/row.ts';
import { Term } from '../terms/term.ts';
import type { Mapping, Parts, TermMap } from './model.ts';
import { mayGive } from './overlap.ts';
import type { Cell, DataRecord, Field } from './record.ts';
import { type CompiledTermMap, compileTermMap, type ElementScope, fieldsIn, PartScope, termsOf } from './term-map.ts';

/** A triple may be repeated. */
export type Lifter = (record: DataRecord, scope: ElementScope) => Triple[];

/** Adds the triples of a record, or of a part of one. */
type Step = (record: DataRecord, scope: ElementScope, triples: Triple[]) => void;

interface TripleRule {
  readonly subject: TermMap;
  readonly predicate: TermMap;
  readonly object: TermMap;
}

/** With `predicates`, rules that can give none of them are left out. */
export function createLifter(mapping: Mapping, predicates?: readonly Term[]): Lifter {
  const wanted = narrowed(mapping, predicates).triplesMaps;
  const steps = [...new Set(wanted.map(({ iterator }) => iterator))].map((iterator) => {
    const maps = wanted.filter((map) => map.iterator === iterator);
    const step = compileRules(
      maps.flatMap(({ subject, rules }) => rules.map((rule) => ({ ...rule, subject }))),
      mapping.base,
    );
    return iterator === undefined ? step : forEachPart(iterator, step);
  });
  return (record, scope) => {
    const triples: Triple[] = [];
    for (let i = 0; i < steps.length; i++) steps[i](record, scope, triples);
    return triples;
  };
}

/** Without the rules that can give none of the predicates. */
export function narrowed(mapping: Mapping, predicates: readonly Term[] | undefined): Mapping {
  const isWanted = (predicate: TermMap): boolean => predicates?.some((term) => mayGive(predicate, term)) ?? true;
  const triplesMaps = mapping.triplesMaps
    .map((map) => ({ ...map, rules: map.rules.filter(({ predicate }) => isWanted(predicate)) }))
    .filter(({ rules }) => rules.length > 0);
  return { ...mapping, triplesMaps };
}

/** The fields that a source should have. */
export function fieldsOf(mapping: Mapping): Field[] {
  const fields = mapping.triplesMaps.flatMap(
    ({ iterator, subject, rules }) =>
      iterator?.fields ?? [subject, ...rules.flatMap((rule) => [rule.predicate, rule.object])].flatMap(fieldsIn),
  );
  return [...new Set(fields)];
}

export function compileRules(rules: readonly TripleRule[], base: string | undefined): Step {
  const maps: TermMap[] = [];
  const slotOf = (map: TermMap): number => (maps.includes(map) ? maps.indexOf(map) : maps.push(map) - 1);
  /** The slots of a subject, a predicate and an object, for one rule after another. */
  const slots = rules.flatMap(({ subject, predicate, object }) => [subject, predicate, object].map(slotOf));
  const cells: Cell[] = maps.map((map) => (map.type === 'constant' ? map.term : undefined));
  const computed = maps.flatMap((map, slot): { slot: number; evaluate: CompiledTermMap }[] =>
    map.type === 'constant' ? [] : [{ slot, evaluate: compileTermMap(map, base) }],
  );
  return (record, scope, triples) => {
    for (let i = 0; i < computed.length; i++) cells[computed[i].slot] = computed[i].evaluate(record, scope);
    for (let i = 0; i < slots.length; i += 3) {
      const subject = cells[slots[i]];
      const predicate = cells[slots[i + 1]];
      const object = cells[slots[i + 2]];
      if (subject instanceof Term && predicate instanceof Term && object instanceof Term) {
        triples.push([subject, predicate, object]);
      } else if (object !== undefined) {
        for (const s of termsOf(subject)) {
          for (const p of termsOf(predicate)) for (const o of termsOf(object)) triples.push([s, p, o]);
        }
      }
    }
  };
}

function forEachPart(parts: Parts, step: Step): Step {
  return (record, scope, triples) => {
    const whole = { record };
    for (const part of parts.select(record)) step(part.record, new PartScope(scope, part, whole), triples);
  };
}
