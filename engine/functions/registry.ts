/** Every function that a query can call, by name: the standard ones and the user's. A name has one definition. */
import { CLUSTERING } from '../analytics/clustering/functions.ts';
import { SeriesError } from '../analytics/series/series.ts';
import { SUMMARY_MAKERS, SUMMARY_READERS } from '../analytics/summaries/functions.ts';
import { SummaryError } from '../analytics/summaries/sketch.ts';
import { messageOf, type Place, UsageError } from '../errors.ts';
import type { KnownFunctions } from '../language/translate/translation.ts';
import { AGGREGATES } from './aggregate/standard.ts';
import { displayName } from './call-site.ts';
import type { FunctionDefinition } from './definition.ts';
import { DETECTORS } from './detectors.ts';
import { guard } from './guard.ts';
import { HTM_FUNCTIONS } from './htm.ts';
import { MEMBER, RANGE } from './json-rows.ts';
import { LAG } from './lag.ts';
import { levenshtein } from './libraries.ts';
import { PART } from './model-parts.ts';
import { MODEL_FUNCTIONS } from './models/functions.ts';
import { ARITHMETIC } from './scalar/arithmetic.ts';
import { CASTS } from './scalar/casts.ts';
import { IN_DATATYPE } from './scalar/datatypes.ts';
import { PARSE_DATE } from './scalar/date-pattern.ts';
import { DATE_FUNCTIONS } from './scalar/dates.ts';
import { NUMBER_FUNCTIONS } from './scalar/numbers.ts';
import { PACKED_FUNCTIONS } from './scalar/packed.ts';
import { TERM_FUNCTIONS } from './scalar/rdf-terms.ts';
import { REGEX_FUNCTIONS } from './scalar/regex.ts';
import { SPATIAL_FUNCTIONS } from './scalar/spatial.ts';
import { STRING_FUNCTIONS } from './scalar/strings.ts';
import { UNIT_FUNCTIONS } from './scalar/units.ts';
import { readingFunctions, SERIES_FUNCTIONS } from './series/functions.ts';
import { SPECIAL_FORMS } from './special-forms.ts';

/** A call that threw or could not use its arguments, and so gave an evaluation error. */
export interface FunctionFailure {
  /** The function's IRI. */
  readonly name: string;
  /** `qf:score failed: …` */
  readonly message: string;
  readonly thrown: unknown;
}

const NEVER_THROWING: readonly FunctionDefinition[] = [
  ...SPECIAL_FORMS,
  ...ARITHMETIC,
  ...TERM_FUNCTIONS,
  ...STRING_FUNCTIONS,
  ...REGEX_FUNCTIONS,
  ...NUMBER_FUNCTIONS,
  ...DATE_FUNCTIONS,
  ...CASTS,
  ...PACKED_FUNCTIONS,
  ...UNIT_FUNCTIONS,
  PARSE_DATE,
  IN_DATATYPE,
  RANGE,
  MEMBER,
  ...AGGREGATES,
  ...SUMMARY_MAKERS,
  LAG,
  PART,
  ...DETECTORS,
  ...MODEL_FUNCTIONS,
  ...HTM_FUNCTIONS,
  ...CLUSTERING,
];

export class FunctionRegistry {
  /** Called for every failure, which can be once a row: a listener that prints should limit itself. */
  onFailure: ((failure: FunctionFailure) => void) | undefined = undefined;
  private readonly definitions = new Map(NEVER_THROWING.map((definition) => [definition.name, definition]));

  constructor() {
    const onFault = (name: string, fault: string): void =>
      this.onFailure?.({ name, message: `${displayName(name)} got a bad reading: ${fault}`, thrown: fault });
    for (const definition of readingFunctions(onFault)) this.definitions.set(definition.name, definition);
    for (const definition of SPATIAL_FUNCTIONS) this.add(definition);
    for (const definition of SERIES_FUNCTIONS) this.add(definition, (thrown) => thrown instanceof SeriesError);
    for (const definition of SUMMARY_READERS) this.add(definition, (thrown) => thrown instanceof SummaryError);
  }

  /** What a call throws is an evaluation error if `isFailure` says so. Anything else, such as a meter's stop, passes. */
  add(definition: FunctionDefinition, isFailure = (_thrown: unknown): boolean => true): void {
    checkDefinition(definition);
    const { name } = definition;
    if (this.definitions.has(name)) {
      throw new UsageError(`there is already a function ${displayName(name)}; give this one another name`);
    }
    const subject = displayName(name);
    const failed = (thrown: unknown): void => {
      if (!isFailure(thrown)) throw thrown;
      this.onFailure?.({ name, message: `${subject} failed: ${messageOf(thrown)}`, thrown });
    };
    this.definitions.set(name, guard(definition, { subject, failed }));
  }

  get(name: string): FunctionDefinition | undefined {
    return this.definitions.get(name);
  }

  /** Those that a query calls by name, and so no operator. */
  list(): FunctionDefinition[] {
    return [...this.definitions.values()].filter(({ name }) => /^\w/.test(name));
  }

  /** For the parser's options. */
  get known(): KnownFunctions {
    return {
      isAggregate: (name) => this.get(name)?.kind === 'aggregate',
      checkCall: (name, argumentCount, at) => void this.resolve(name, argumentCount, at),
    };
  }

  /** The definition for a call. Throws if there is none, or if it takes another number of arguments. */
  resolve(name: string, argumentCount: number, at: Place | undefined): FunctionDefinition {
    const definition = this.definitions.get(name);
    if (definition === undefined) {
      const nearest = displayName(this.nearest(name));
      throw new UsageError(`unknown function ${displayName(name)}; the nearest known one is ${nearest}`, at);
    }
    const [min, max] = definition.arity;
    if (argumentCount < min || argumentCount > max) {
      throw new UsageError(`${displayName(name)} takes ${arityText(min, max)}, not ${argumentCount}`, at);
    }
    return definition;
  }

  /** The last part of a name counts most, so that a right name in a wrong namespace is found too. */
  private nearest(name: string): string {
    const { distance } = levenshtein();
    const known = this.list().map((definition) => definition.name);
    const scores = known.map(
      (candidate) => 8 * distance(localName(name), localName(candidate)) + Math.min(distance(name, candidate), 12),
    );
    return known[scores.indexOf(Math.min(...scores))];
  }
}

function localName(name: string): string {
  return name.slice(Math.max(...[...'#/:'].map((mark) => name.lastIndexOf(mark))) + 1).toLowerCase();
}

function arityText(min: number, max: number): string {
  const count =
    min === max ? `${min}` : max === Infinity ? `at least ${min}` : `${min} ${max === min + 1 ? 'or' : 'to'} ${max}`;
  return `${count} argument${min === 1 && (max === 1 || max === Infinity) ? '' : 's'}`;
}

/** A definition may come from a JavaScript module, which no compiler has checked. */
function checkDefinition(definition: Partial<FunctionDefinition> | undefined): void {
  const { kind = '', name, arity, prepare } = definition ?? {};
  const valid =
    ['scalar', 'aggregate', 'keyed'].includes(kind) &&
    typeof name === 'string' &&
    typeof prepare === 'function' &&
    Array.isArray(arity) &&
    arity[0] <= arity[1];
  if (!valid)
    throw new UsageError('not a function definition; make one with defineScalar, defineAggregate or defineKeyed');
}
