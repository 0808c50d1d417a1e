/** What to reason with, as flags, a pipeline file, a request or a library call say it. */
import { type Place, UsageError } from '../../engine/errors.ts';

export const RULE_SETS = ['rdfs', 'owl-rl', 'none'] as const;
export type RuleSet = (typeof RULE_SETS)[number];

export interface ReasoningSettings {
  readonly reason?: RuleSet;
  /** Paths, patterns, or the IRIs of built-in vocabularies. */
  readonly ontology?: readonly string[];
  /** Paths. */
  readonly rules?: readonly string[];
  readonly deriveLimit?: number;
}

export function deriveLimitOf(value: string | number | undefined, label: string, at?: Place): number | undefined {
  if (value === undefined) return undefined;
  if (/^[1-9]\d{0,14}$/.test(String(value))) return Number(value);
  throw new UsageError(`${label} must be a whole number of triples from 1, not "${value}"`, at);
}

/** Each setting that is given replaces the general one. With `reason: none`, no general file is kept either. */
export function overridden(general: ReasoningSettings = {}, own: ReasoningSettings = {}): ReasoningSettings {
  const kept = own.reason === 'none' ? {} : general;
  return {
    reason: own.reason ?? general.reason,
    ontology: own.ontology ?? kept.ontology,
    rules: own.rules ?? kept.rules,
    deriveLimit: own.deriveLimit ?? general.deriveLimit,
  };
}

/** Ontologies with no rules would do nothing, so they imply OWL 2 RL. */
export function ruleSetOf({ reason, ontology = [], rules = [] }: ReasoningSettings = {}): RuleSet {
  return reason ?? (ontology.length > 0 && rules.length === 0 ? 'owl-rl' : 'none');
}

export function asksForReasoning(settings: ReasoningSettings = {}): boolean {
  const { ontology = [], rules = [] } = settings;
  return ruleSetOf(settings) !== 'none' || ontology.length + rules.length > 0;
}
