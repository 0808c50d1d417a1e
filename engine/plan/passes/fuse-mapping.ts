/**
 * Pass: fuses the mapping into the query. Patterns that one record answers by itself become reads of its fields.
 *
 * That holds for the patterns of a subject when no other record or triples map can give triples about it, except at
 * the same timestamp, which the scan checks. Such subjects are joined into one scan where the mapping itself links them.
 */
import type { TriplePattern } from '../../language/algebra.ts';
import type { TermMap } from '../../mapping/model.ts';
import { fixesField, mayOverlap } from '../../mapping/overlap.ts';
import type { Field } from '../../mapping/record.ts';
import type { Term } from '../../terms/term.ts';
import { type Choice, mapJoins, type Node, type TripleNode, union } from '../node.ts';
import type { Planning, PlanWindow } from '../planning.ts';
import { foldedRulesFor } from '../rules/fold-rules.ts';
import { bySubject } from './form-stars.ts';
import { rulesFor } from './place-triples.ts';

/** The subject of the default mapping. */
export const RECORD_NODE: TermMap = { type: 'fresh', label: '' };

/** More than this, and trying each for every record is slower than building the triples. */
const MOST_ALTERNATIVES = 256;

interface LocalStar {
  readonly triples: readonly TripleNode[];
  /** For each window, and in it for each pattern. */
  readonly choices: readonly (readonly (readonly Choice[])[])[];
}

export function fuseMapping(root: Node, planning: Planning): Node {
  return mapJoins(root, (inputs) => {
    let components: LocalStar[][] = [];
    for (const triples of bySubject(inputs)) {
      const star = localStar(triples, planning);
      if (typeof star === 'string') {
        planning.notes.add(`${planning.wording.slot(triples[0].pattern.subject)} is not fused: ${star}`);
        continue;
      }
      const linked = components.filter((stars) =>
        stars.some((other) => links(star, other, planning) || links(other, star, planning)),
      );
      components = [...components.filter((stars) => !linked.includes(stars)), [...linked.flat(), star]];
    }
    let result = [...inputs];
    for (const stars of components) {
      const fused = fuse(stars, planning);
      const triples: readonly Node[] = stars.flatMap((star) => star.triples);
      if (fused === undefined) continue;
      result = [fused, ...result.filter((input) => !triples.includes(input))];
      for (const { pattern, derivation } of stars.flatMap((star) => star.triples)) {
        if (derivation === undefined) continue;
        planning.notes.add(
          `${derivation.rules.join(', ')}: folded into the scan, for ${planning.wording.triple(pattern)}`,
        );
      }
    }
    return result;
  });
}

/** The star's choices, or why it cannot be fused. */
function localStar(triples: readonly TripleNode[], planning: Planning): LocalStar | string {
  const { scope, pattern, windows } = triples[0];
  const declared = windows.map((window) => planning.options.windows[window]);
  if (declared.some(({ facts }) => facts.content === 'rdf')) return 'the stream is RDF already';
  if (typeof pattern.subject !== 'string') return 'any record may describe it';
  if (scope.graph !== undefined) return 'GRAPH asks for the elements themselves';
  if (triples.some((triple) => triple.stored)) return 'the static data can match its patterns too';
  if (triples.some((triple) => typeof triple.pattern.predicate === 'string')) return 'a predicate is a variable';
  const derivations = triples.flatMap(({ derivation }) => derivation ?? []);
  if (derivations.some(({ sources }) => sources === undefined)) return 'it needs the reasoner';
  if (derivations.length > 0 && declared.some(({ facts }) => facts.mapping === undefined))
    return 'rules are folded only into a mapping';
  if (declared.some(({ shape }) => shape.kind === 'count' && shape.unit === 'triples'))
    return 'the window counts triples';
  // Under the default mapping each stream has nodes of its own, so their solutions simply add up.
  const apart = declared.every(
    ({ facts }, i) => facts.mapping === undefined && declared.findIndex((other) => other.facts === facts) === i,
  );
  if (triples.some((triple) => triple.windows.join() !== windows.join()) || (windows.length > 1 && !apart)) {
    return 'its triples can come from several windows';
  }
  const choices: Choice[][][] = [];
  for (const window of declared) {
    const found = choicesIn(window, triples);
    if (typeof found === 'string') return found;
    choices.push(found);
  }
  return { triples, choices };
}

const defaultObjects = new WeakMap<Field, TermMap>();

function choicesIn({ facts, shape }: PlanWindow, triples: readonly TripleNode[]): Choice[][] | string {
  const { mapping, timeField } = facts;
  if (mapping === undefined) {
    return triples.map(({ pattern: { predicate, at } }) => {
      const field = facts.field(predicate as Term, at, false) as Field;
      const object = defaultObjects.get(field) ?? { type: 'reference', field, form: { termType: 'literal' } };
      defaultObjects.set(field, object);
      return [{ subject: RECORD_NODE, object }];
    });
  }
  const all = triples.map(({ pattern, derivation }) =>
    derivation?.sources === undefined
      ? rulesFor(mapping, pattern)
      : foldedRulesFor(mapping, pattern, derivation.sources),
  );
  const viable = all.map((rules) =>
    rules.filter(({ triplesMap }) =>
      all.every((others) => others.some((other) => mayOverlap(triplesMap.subject, other.triplesMap.subject))),
    ),
  );
  if (viable.flat().some(({ triplesMap }) => triplesMap.iterator !== undefined))
    return 'its triples map iterates inside the record, or reads a table';
  if (viable.flat().some(({ rule }) => rule.predicate.type !== 'constant')) return 'the mapping computes a predicate';
  const subjects = [...new Set(viable.flat().map(({ triplesMap }) => triplesMap.subject))];
  if (subjects.some((a) => subjects.some((b) => a !== b && mayOverlap(a, b))))
    return 'two subject maps can give the same term';
  for (const subject of subjects.filter((map) => !isBlank(map))) {
    if (timeField === undefined || !fixesField(subject, timeField)) {
      return 'records of different times can share it; a blank node, or a template with the time field, would be fused';
    }
    if (!['time', 'landmark', 'trailing'].includes(shape.kind))
      return 'this window can part two records of one timestamp';
  }
  return viable.map((rules) =>
    rules
      .map(({ triplesMap, rule }) => ({ subject: triplesMap.subject, object: rule.object }))
      .filter((a, i, choices) => choices.findIndex((b) => a.subject === b.subject && a.object === b.object) === i),
  );
}

export function isBlank(map: TermMap): boolean {
  if (map.type === 'joined') return isBlank(map.subject);
  return map.type === 'fresh' || (map.type !== 'constant' && map.form.termType === 'blank');
}

/** Whether a pattern of `from` has the subject of `to` as its object, and that can only be by the same term map. */
function links(from: LocalStar, to: LocalStar, planning: Planning): boolean {
  const [a, b] = [from.triples[0], to.triples[0]];
  if (a.scope !== b.scope || a.windows.join() !== b.windows.join()) return false;
  const isDefault = planning.options.windows[a.windows[0]].facts.mapping === undefined;
  return from.triples.some(
    ({ pattern }, i) =>
      pattern.object === b.pattern.subject &&
      (isDefault ||
        from.choices[0][i].every(({ object }) =>
          to.choices[0].flat().every(({ subject }) => object === subject || !mayOverlap(object, subject)),
        )),
  );
}

function fuse(stars: readonly LocalStar[], planning: Planning): Node | undefined {
  const patterns = stars.flatMap(({ triples }) => triples.map(({ pattern }) => pattern));
  const scans = stars[0].triples[0].windows.map((window, w) => {
    const alternatives = combinations(
      patterns,
      stars.flatMap(({ choices }) => choices[w]),
    );
    return { type: 'fused', window, patterns, alternatives } as const;
  });
  if (scans.every(({ alternatives }) => alternatives.length <= MOST_ALTERNATIVES)) return union(scans);
  planning.notes.add(
    `${planning.wording.slot(patterns[0].subject)} is not fused: too many combinations of rules answer it`,
  );
  return undefined;
}

/** The ways to choose a rule for each pattern such that each variable's term maps can agree. It stops past the most. */
function combinations(patterns: readonly TriplePattern[], choices: readonly (readonly Choice[])[]): Choice[][] {
  const found: Choice[][] = [];
  const search = (chosen: Choice[], maps: ReadonlyMap<unknown, TermMap>): void => {
    const pattern = patterns[chosen.length];
    if (pattern === undefined) found.push(chosen);
    for (const choice of pattern === undefined ? [] : choices[chosen.length]) {
      const next = new Map(maps);
      const agrees = (slot: unknown, map: TermMap): boolean => {
        if (typeof slot === 'string' && !next.has(slot)) next.set(slot, map);
        const earlier = next.get(slot) ?? map;
        return earlier === map || mayOverlap(earlier, map);
      };
      if (
        found.length <= MOST_ALTERNATIVES &&
        agrees(pattern.subject, choice.subject) &&
        agrees(pattern.object, choice.object)
      ) {
        search([...chosen, choice], next);
      }
    }
  };
  search([], new Map());
  return found;
}
