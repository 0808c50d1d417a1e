/** Reads ontologies from files and from the built-in vocabularies. Nothing is fetched. */
import { UsageError } from '../../engine/errors.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { BUILT_IN_PREFIXES } from '../../engine/terms/vocabulary.ts';
import { readGraph } from '../file/graph.ts';
import type { ContextOptions } from '../rdf/contexts.ts';
import { readVocabulary, vocabularyName } from '../rdf/vocabularies.ts';

const { owl: OWL, rdf: RDF, rdfs: RDFS } = BUILT_IN_PREFIXES;

export interface Ontology {
  /** As the user or an `owl:imports` gave it. */
  readonly name: string;
  readonly isBuiltIn: boolean;
  readonly quads: readonly Quad[];
}

export async function readOntologies(
  names: readonly string[],
  warn: (message: string) => void,
  contexts: ContextOptions,
): Promise<Ontology[]> {
  const ontologies = new Map<string, Ontology>();
  const add = async (name: string): Promise<void> => {
    const key = vocabularyName(name) ?? `file ${name}`;
    if (ontologies.has(key)) return;
    const builtIn = await readVocabulary(name);
    if (builtIn === undefined && /^https?:\/\//i.test(name)) {
      throw new UsageError(
        `the ontology ${name} is not built in, as SOSA, SSN and PROV are; download it and name the file`,
      );
    }
    const quads = builtIn ?? (await readGraph(name, { ...contexts, onWarning: warn }));
    ontologies.set(key, { name, isBuiltIn: builtIn !== undefined, quads });
  };
  for (const name of names) await add(name);
  const bare = (name: string): string => name.replace(/[/#]$/, '');
  const present = new Set(
    [OWL, RDF, RDFS, ...[...ontologies.values()].flatMap(({ quads }) => quads.flatMap(ownNames))].map(bare),
  );
  // This also visits the ontologies that it adds.
  for (const { name, isBuiltIn, quads } of ontologies.values()) {
    const missing: string[] = [];
    for (const [, predicate, { value }] of quads) {
      if (predicate.value !== `${OWL}imports` || present.has(bare(value))) continue;
      if (vocabularyName(value)) await add(value);
      else missing.push(`<${value}>`);
    }
    if (missing.length > 0 && !isBuiltIn) {
      warn(`${name}: owl:imports is not fetched; to use ${missing.join(', ')}, give a copy as another ontology`);
    }
  }
  return [...ontologies.values()];
}

function ownNames([subject, predicate, object]: Quad): string[] {
  if (predicate.value === `${OWL}versionIRI`) return [object.value];
  return predicate.value === `${RDF}type` && object.value === `${OWL}Ontology` ? [subject.value] : [];
}
