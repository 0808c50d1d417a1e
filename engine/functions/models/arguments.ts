/** The arguments of the functions on models: names, numbers, vectors and options. A wrong one throws a `RangeError`. */
import type { RegressionOptions } from '../../analytics/regression/learner.ts';
import { MOST_DEGREE, MOST_TERMS } from '../../analytics/regression/monomials.ts';
import { messageOf } from '../../errors.ts';
import { Kind, string, type Term } from '../../terms/term.ts';
import { RDF_JSON } from '../json-rows.ts';
import { type OptionKind, POSITIVE, readOptions, TRUTH, whole } from '../options.ts';
import type { LearnOptions } from './model.ts';

/** Enough for the most terms, each with all its digits. */
const MOST_TEXT = 64 * MOST_TERMS;
const MOST_NAME = 1000;

const FORGETTING: OptionKind<number> = {
  wanted: 'a number above 0, up to 1',
  fits: (value): value is number => POSITIVE.fits(value) && value <= 1,
};

const NUMBERS: OptionKind<number[]> = {
  wanted: 'an array of numbers',
  fits: (value): value is number[] => Array.isArray(value) && value.every(Number.isFinite),
};

export const REGRESSION_OPTIONS = {
  degree: whole(1, MOST_DEGREE),
  normalise: TRUTH,
  forgetting: FORGETTING,
  weights: NUMBERS,
  gateError: POSITIVE,
  gateBatches: whole(1, 1_000_000),
};

const KINDS = { ...REGRESSION_OPTIONS, batch: whole(1, 1_000_000_000) };

/** A string and an IRI with the same text name one model. */
export function nameOf(term: Term): string {
  if ((term.kind === Kind.String || term.kind === Kind.Iri) && term.value.length <= MOST_NAME) return term.value;
  throw new RangeError(`a model's name must be a string or an IRI of up to ${MOST_NAME} characters`);
}

export function numberOf(term: Term, what: string): number {
  if ((term.isNumeric || term.kind === Kind.Boolean) && Number.isFinite(term.number)) return term.number;
  throw new RangeError(`${what} is not a finite number`);
}

/** Each argument is one feature, or a JSON array of them. */
export function featuresOf(args: readonly Term[]): number[] {
  const features: number[] = [];
  for (const arg of args) {
    if (!startsWith(arg, '[')) features.push(numberOf(arg, 'a feature'));
    else {
      const vector = parse(arg, 'a vector');
      if (!NUMBERS.fits(vector)) throw new RangeError('a vector holds something that is not a finite number');
      features.push(...vector);
    }
  }
  return features;
}

export function isOptions(term: Term | undefined): term is Term {
  return term !== undefined && startsWith(term, '{');
}

/** A member that is null counts as absent, which suits options that are put together from optional data. */
export function optionsOf(term: Term): LearnOptions {
  const given = Object.entries(parse(term, 'the options argument') as object).filter(([, value]) => value !== null);
  try {
    const constants = [string(JSON.stringify(Object.fromEntries(given)))];
    return checkGate(readOptions({ constants, base: undefined }, 0, KINDS));
  } catch (thrown) {
    throw new RangeError(messageOf(thrown));
  }
}

export function checkGate<Options extends RegressionOptions>(options: Options): Options {
  if (options.gateBatches === undefined || options.gateError !== undefined) return options;
  throw new RangeError('the option "gateBatches" needs "gateError"');
}

function startsWith({ kind, datatype, value }: Term, mark: string): boolean {
  return (kind === Kind.String || datatype === RDF_JSON) && value.trimStart().startsWith(mark);
}

function parse({ value }: Term, what: string): unknown {
  if (value.length > MOST_TEXT) throw new RangeError(`${what} is longer than ${MOST_TEXT} characters`);
  try {
    return JSON.parse(value);
  } catch {
    throw new RangeError(`${what} is not JSON`);
  }
}
