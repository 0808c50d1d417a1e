/**
 * Checks the arguments of the library's calls, which JavaScript callers give with no compiler to help them.
 *
 * Invariant: each table has a rule for every option of its type, so an option is either used or refused.
 */

import { UsageError } from '../../engine/errors.ts';
import { pathOf } from '../pipeline/locations.ts';
import { refusal } from '../settings/kinds.ts';
import { RULE_SETS } from '../settings/reasoning.ts';
import { STREAM_SETTINGS } from '../settings/stream.ts';
import { adviseOnName } from '../settings/unknown-name.ts';
import type * as Library from './types.ts';

interface Rule {
  /** Completes "… must be". */
  readonly demand: string;
  readonly holds: (value: unknown) => boolean;
}

type Rules<Options> = Readonly<Record<keyof Options, Rule>>;

export function isLocation(value: unknown): value is Library.Path {
  return typeof value === 'string' || value instanceof URL;
}

function isPath(value: unknown): boolean {
  return value instanceof URL ? value.protocol === 'file:' : typeof value === 'string' && value !== '';
}

/** An array, a Map or a promise would be read as an object with no keys. */
function isKeyed(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function isDefinition(value: unknown): boolean {
  return isKeyed(value) && typeof value.name === 'string' && typeof value.kind === 'string';
}

const TEXT: Rule = { demand: 'a string', holds: (value) => typeof value === 'string' };
const TRUTH: Rule = { demand: 'true or false', holds: (value) => typeof value === 'boolean' };
const CALLBACK: Rule = { demand: 'a function', holds: (value) => typeof value === 'function' };
const PATH: Rule = { demand: 'a path or a file: URL', holds: isPath };

/** The settings are checked as they are read. */
const STREAM: Record<string, Rule> = {
  from: {
    demand: 'a path, a list of paths, or an iterable of objects',
    holds: (value) =>
      Array.isArray(value)
        ? value.every(isLocation) || !value.some(isLocation)
        : isLocation(value) || Symbol.iterator in Object(value) || Symbol.asyncIterator in Object(value),
  },
  ...Object.fromEntries(STREAM_SETTINGS.map(([key, { kind }]) => [key, { demand: kind.demand, holds: () => true }])),
};

const COMMON: Rules<Library.CommonOptions> = {
  store: PATH,
  functions: {
    demand: 'an array of what defineScalar, defineAggregate and defineKeyed give, or of paths of modules',
    holds: (value) => Array.isArray(value) && value.every((item) => isDefinition(item) || isPath(item)),
  },
  onWarning: CALLBACK,
};

const DATA: Rules<Library.DataOptions> = {
  data: { demand: 'a list of paths or file: URLs', holds: (value) => [value].flat().every(isPath) },
  graphs: {
    demand: "an object with a path for each graph's IRI",
    holds: (value) => isKeyed(value) && Object.values(value).every(isPath),
  },
};

const REASONING: Rules<Library.ReasoningOptions> = {
  reason: { demand: `one of ${RULE_SETS.join(', ')}`, holds: (value) => RULE_SETS.some((name) => name === value) },
  ontology: DATA.data,
  rules: DATA.data,
  deriveLimit: { demand: 'a whole number such as 1000000', holds: (value) => typeof value === 'number' },
};

const RUN: Rules<Library.RunOptions> = {
  ...COMMON,
  ...REASONING,
  origin: {
    demand: 'a Date, or a time such as "2022-05-01T00:00:00Z"',
    holds: (value) => value instanceof Date || typeof value === 'string' || typeof value === 'number',
  },
  signal: { demand: 'an AbortSignal', holds: (value) => value instanceof AbortSignal },
  onReject: CALLBACK,
  verify: TRUTH,
  checkpoint: { demand: 'a duration such as "5s", or "off"', holds: TEXT.holds },
  reset: TRUTH,
  workers: { demand: 'a whole number such as 2', holds: (value) => typeof value === 'number' },
};

const QUERY: Rules<Library.QueryOptions> = {
  streams: { demand: 'an object such as { readings: { from: "readings.csv" } }', holds: isKeyed },
  reportEmpty: TRUTH,
  inconsistencies: TRUTH,
  keyExpiry: { demand: 'a duration such as "1h"', holds: TEXT.holds },
  name: TEXT,
  retention: { demand: 'a duration such as "30d"', holds: TEXT.holds },
  ...DATA,
  ...RUN,
};

const SPARQL: Rules<Library.SparqlOptions> = { ...COMMON, ...DATA, ...REASONING, union: TRUTH };
const WHY: Rules<Library.WhyOptions> = {
  ...SPARQL,
  query: TEXT,
  streams: QUERY.streams,
  at: RUN.origin,
  origin: RUN.origin,
  reportEmpty: TRUTH,
  signal: RUN.signal,
  onReject: CALLBACK,
};
const LIFT: Rules<Library.LiftOptions> = { base: TEXT, functions: COMMON.functions, onWarning: CALLBACK };
const STORE: Rules<Library.StoreOptions> = { readOnly: TRUTH };
const { onReject: _, verify: __, ...SERVED } = RUN;
export const SERVE = { pipeline: PATH, ...SERVED, ...DATA, onLog: CALLBACK };

/** For each call: what its first argument is, the rule for that, and those for its options. */
export const CALLS = {
  query: ['query', TEXT, QUERY],
  explain: ['query', TEXT, QUERY],
  sparql: ['query', TEXT, SPARQL],
  update: ['update', TEXT, SPARQL],
  why: ['triple', TEXT, WHY],
  run: ['pipeline file', PATH, RUN],
  lift: ['mapping file', PATH, LIFT],
  openStore: ["store's folder", PATH, STORE],
} as const;

export function checkArguments(call: keyof typeof CALLS, first: unknown, options: unknown): void {
  const [what, rule, rules] = CALLS[call];
  check(first, rule, `the first argument of ${call}(), the ${what},`);
  const { streams } = checkOptions(options, rules, `${call}()`);
  for (const [name, stream] of Object.entries(streams ?? {})) checkOptions(stream, STREAM, `the stream <${name}>`);
}

/** The server's own `settings` are checked as they are read. */
export function checkServeOptions(options: unknown, settings: readonly string[]): void {
  const unchecked = Object.fromEntries(settings.map((key) => [key, { demand: '', holds: () => true }]));
  checkOptions(options, { ...SERVE, ...unchecked }, 'serve()');
}

/** A path that has passed the check, as the rest of the program takes it. */
export function localPath(path: Library.Path): string {
  return typeof path === 'string' ? path : pathOf(path.href);
}

/** An option that is `undefined` counts as not given. */
function checkOptions(options: unknown, rules: Record<string, Rule>, owner: string): Record<string, unknown> {
  const known = Object.keys(rules);
  if (!isKeyed(options)) throw refusal(options, `an object such as { ${known[0]}: … }`, `the options of ${owner}`);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new UsageError(`unknown option "${unknown}" of ${owner}; ${adviseOnName(unknown, known, 'options')}`);
  for (const name of known) if (options[name] !== undefined) check(options[name], rules[name], `"${name}" of ${owner}`);
  return options;
}

function check(value: unknown, { demand, holds }: Rule, label: string): void {
  if (!holds(value)) throw refusal(value, demand, label);
}
