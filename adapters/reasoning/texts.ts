/** From rules' texts and ontologies' triples to what the engine takes. It opens no file. */
import { createHash } from 'node:crypto';
import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import { beyondOwlRl, beyondOwnRules, beyondRdfs } from '../../engine/reasoning/read/profile.ts';
import { readRules } from '../../engine/reasoning/read/read.ts';
import type { Reasoning } from '../../engine/reasoning/reasoning.ts';
import { AUXILIARY, type Rule } from '../../engine/reasoning/rule.ts';
import { digest } from '../../engine/runtime/identity.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { iri, Kind, type Term } from '../../engine/terms/term.ts';
import { BUILT_IN_PREFIXES } from '../../engine/terms/vocabulary.ts';
import { relabelling } from '../rdf/quads.ts';
import type { RuleSet } from '../settings/reasoning.ts';
import type { Ontology } from './ontologies.ts';

export interface ReasoningTexts {
  readonly reason: RuleSet;
  /** Whether the user named that rule set. */
  readonly isChosen: boolean;
  /** The rule set's own come first. */
  readonly rules: readonly { readonly text: string; readonly file: string; readonly base: string }[];
  readonly ontologies: readonly Ontology[];
  readonly limit?: number | undefined;
}

const { owl: OWL } = BUILT_IN_PREFIXES;

/** How many axioms a warning names. The user cannot change those of a built-in vocabulary. */
const MOST_NAMED = { own: 50, builtIn: 2 };

export function reasoningFrom(
  texts: ReasoningTexts,
  functions: FunctionRegistry,
  warn: (message: string) => void,
): Reasoning {
  const { reason, limit } = texts;
  const rules: (readonly Rule[])[] = [];
  const stated: Ontology[] = [];
  for (const { text, file, base } of texts.rules) {
    const found = readRules(text, { file, base, functions });
    const { warnings = [] } = found;
    for (const message of warnings) warn(message);
    if (found.rules.length + found.facts.length + warnings.length === 0) warn(`${file}: there is no rule in it`);
    const relabel = relabelling(`r${digest(base, text)}_`);
    const quads = found.facts.map(
      ([subject, predicate, object]): Quad => [relabel(subject), predicate, relabel(object), undefined],
    );
    rules.push(found.rules);
    stated.push({ name: file, isBuiltIn: false, quads });
  }

  const ontologies = [...texts.ontologies, ...stated];
  const all = ontologies.flatMap(({ quads }) => quads);
  if (reason === 'none' && !texts.isChosen) for (const message of beyondOwnRules(all, rules.flat())) warn(message);
  if (reason === 'rdfs') for (const message of beyondRdfs(all)) warn(message);
  for (const { name, isBuiltIn, quads } of reason === 'owl-rl' ? ontologies : []) {
    for (const message of beyondOwlRl(quads, isBuiltIn ? MOST_NAMED.builtIn : MOST_NAMED.own))
      warn(`${name}: ${message}`);
  }
  return {
    rules: rules.flat(),
    ontology: all.length > 0 ? new MemoryDataset(withNamedInverses(all)) : undefined,
    isOwl: reason === 'owl-rl',
    limit,
    fingerprint: fingerprintOf(texts),
  };
}

/**
 * It is in checkpoints, so it covers only what the user has written. What is built in counts by its name, since a
 * release may mend it, and a blank node by its first place, since its label follows from its file's path.
 */
function fingerprintOf({ reason, rules, ontologies }: ReasoningTexts): string {
  const hash = createHash('sha256').update(reason);
  for (const { text } of rules.slice(reason === 'none' ? 0 : 1)) hash.update(digest(text));
  const places = new Map<string, number>();
  const textOf = (term: Term): string => {
    if (term.kind !== Kind.Blank) return termText(term);
    if (!places.has(term.value)) places.set(term.value, places.size);
    return `_:${places.get(term.value)}`;
  };
  for (const { name, isBuiltIn, quads } of ontologies) {
    if (isBuiltIn) hash.update(digest(name));
    else
      for (const [subject, predicate, object] of quads)
        hash.update(`${[subject, predicate, object].map(textOf).join(' ')}\n`);
  }
  return hash.digest('hex').slice(0, 20);
}

/** `[ owl:inverseOf :p ]` is a property, but a blank node cannot be a predicate. It gets a name that queries do not see. */
function withNamedInverses(quads: readonly Quad[]): Quad[] {
  const names = new Map<string, Term>();
  for (const [subject, predicate, object] of quads) {
    if (predicate.value !== `${OWL}inverseOf` || subject.kind !== Kind.Blank || object.kind !== Kind.Iri) continue;
    names.set(subject.value, iri(`${AUXILIARY}inverse:${object.value}`));
  }
  const named = (term: Term): Term => (term.kind === Kind.Blank && names.get(term.value)) || term;
  return quads.map(([subject, predicate, object]) => [named(subject), predicate, named(object), undefined]);
}
