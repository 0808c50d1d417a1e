/** From the options that ask for reasoning to the rules and the ontology that the engine takes. */

import { fileURLToPath, pathToFileURL } from 'node:url';
import { UsageError } from '../../engine/errors.ts';
import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { Reasoning } from '../../engine/reasoning/reasoning.ts';
import { readText } from '../pipeline/text-file.ts';
import type { ContextOptions } from '../rdf/contexts.ts';
import { RULE_SETS, type RuleSet, ruleSetOf } from '../settings/reasoning.ts';
import { readOntologies } from './ontologies.ts';
import { type ReasoningTexts, reasoningFrom } from './texts.ts';

export interface ReasoningRequest {
  /** By default `owl-rl` where there are ontologies and no rules, and otherwise `none`. */
  readonly reason?: RuleSet | undefined;
  /** Paths, patterns, or the IRIs of built-in vocabularies. */
  readonly ontologies: readonly string[];
  /** Paths. */
  readonly rules: readonly string[];
  readonly limit?: number | undefined;
}

const RULE_SET_FOLDER = new URL(
  import.meta.url.endsWith('.ts') ? '../../ontologies/' : '../../../ontologies/',
  import.meta.url,
);

/** Undefined if nothing is asked for. `contexts` serves ontologies in JSON-LD. */
export async function loadReasoning(
  request: ReasoningRequest,
  functions: FunctionRegistry,
  warn: (message: string) => void,
  contexts: ContextOptions = {},
): Promise<Reasoning | undefined> {
  const texts = await readReasoning(request, warn, contexts);
  return texts.rules.length + texts.ontologies.length === 0 ? undefined : reasoningFrom(texts, functions, warn);
}

export async function readReasoning(
  request: ReasoningRequest,
  warn: (message: string) => void,
  contexts: ContextOptions,
): Promise<ReasoningTexts> {
  const reason = ruleSetOf({ ...request, ontology: request.ontologies });
  if (!RULE_SETS.includes(reason)) throw new UsageError(`unknown rule set "${reason}"; use rdfs, owl-rl or none`);
  const read = (path: string, file = path): ReasoningTexts['rules'][number] => ({
    text: readText(path, 'rules'),
    file,
    base: pathToFileURL(path).href,
  });
  const builtIn =
    reason === 'none' ? [] : [read(fileURLToPath(new URL(`${reason}.n3`, RULE_SET_FOLDER)), `${reason}.n3`)];
  return {
    reason,
    isChosen: request.reason !== undefined,
    rules: [...builtIn, ...[...new Set(request.rules)].map((path) => read(path))],
    ontologies: await readOntologies(request.ontologies, warn, contexts),
    limit: request.limit,
  };
}
