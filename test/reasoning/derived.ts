/** Rules and data from text, and what the reasoner derives from them. */
import { Parser } from 'n3';
import { fromRdfJsQuad } from '../../adapters/rdf/quads.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { parseQuery } from '../../engine/language/parse.ts';
import { VIOLATES } from '../../engine/reasoning/clause.ts';
import { readRules } from '../../engine/reasoning/read/read.ts';
import type { Reasoning } from '../../engine/reasoning/reasoning.ts';
import { AUXILIARY } from '../../engine/reasoning/rule.ts';
import { evaluate } from '../../engine/runtime/query/one-shot.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { termText } from '../../engine/terms/syntax.ts';
import type { Term } from '../../engine/terms/term.ts';
import { BUILT_IN_PREFIXES } from '../../engine/terms/vocabulary.ts';

export const functions = new FunctionRegistry();

const NAMESPACES = {
  ...BUILT_IN_PREFIXES,
  ...Object.fromEntries(
    ['log', 'math', 'string', 'list', 'time'].map((name) => [name, `http://www.w3.org/2000/10/swap/${name}#`]),
  ),
  e: 'http://eulersharp.sourceforge.net/2003/03swap/log-rules#',
  rule: AUXILIARY,
  '': 'urn:x:',
};

/** One line, valid in N3, Turtle and SPARQL. */
export const PREFIXES = `${Object.entries(NAMESPACES)
  .map(([prefix, namespace]) => `PREFIX ${prefix}: <${namespace}>`)
  .join(' ')}\n`;

export function quadsOf(turtle: string): Quad[] {
  return new Parser().parse(PREFIXES + turtle).map(fromRdfJsQuad);
}

export function linesOf(triples: readonly (readonly (Term | undefined)[])[]): string[] {
  return [
    ...new Set(
      triples.map((triple) =>
        triple
          .slice(0, 3)
          .map((term) => termText(term as Term))
          .join(' '),
      ),
    ),
  ].sort();
}

/** The rules and facts of a text, which starts on line 2. */
export function reasoningOf(text: string, file = 'rules'): Reasoning {
  const { rules, facts } = readRules(PREFIXES + text, { file, functions });
  return { rules, ontology: new MemoryDataset(facts.map((fact): Quad => [...fact, undefined])), fingerprint: text };
}

/** The triples that a one-shot query for the pattern finds. */
export async function matching(
  reasoning: Reasoning,
  data: Quad[],
  pattern: (Term | undefined)[] = [],
): Promise<string[]> {
  const text = [0, 1, 2].map((i) => (pattern[i] ? termText(pattern[i]) : `?v${i}`)).join(' ');
  const options = { data: { given: new MemoryDataset(data) }, now: 0, functions, reasoning };
  const lines: string[] = [];
  for await (const { triples } of evaluate(parseQuery(`CONSTRUCT WHERE { ${text} }`), options).parts)
    lines.push(...linesOf(triples));
  return lines.sort();
}

/** The names of the rules that are violated. */
export async function inconsistencies(reasoning: Reasoning, data: Quad[]): Promise<string[]> {
  const lines = await matching(reasoning, data, [undefined, VIOLATES]);
  return [...new Set(lines.map((line) => line.split('"')[1]))].sort();
}
