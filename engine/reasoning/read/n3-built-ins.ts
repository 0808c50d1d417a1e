/** N3's built-ins that compare or compute, as SPARQL expressions: https://w3c.github.io/N3/reports/20230703/builtins.html */
import type { Expression, Slot } from '../../language/algebra.ts';
import { call, expressionOf } from '../../language/expressions.ts';
import { integer, iri, string } from '../../terms/term.ts';
import { USUAL_PREFIXES, XSD } from '../../terms/vocabulary.ts';
import { AUXILIARY } from '../rule.ts';
import { FAILURE } from './parts.ts';

export const SWAP = 'http://www.w3.org/2000/10/swap/';
export const LOG = `${SWAP}log#`;

/** A test, or a value for a slot. Where the slot has a value already, `compare` tests the two. */
export type Step =
  { readonly test: Expression } | { readonly target: Slot; readonly value: Expression; readonly compare: Comparison };

type Comparison = (a: Expression, b: Expression) => Expression;

export interface BuiltIn {
  /** The fewest and most members of the list that is its subject. Undefined where the subject is one term. */
  readonly members?: readonly [min: number, max: number];
  /** The ways to evaluate it, each from other slots. The first whose inputs are bound is taken. */
  ways(subject: readonly Slot[], object: Slot): readonly (readonly Step[])[];
}

/** What a family of built-ins makes of its arguments, and when it takes two values for equal. */
interface Domain {
  read(value: Expression): Expression;
  readonly compare: Comparison;
}

const TEMPORAL = ['dateTime', 'dateTimeStamp', 'date', 'time', 'duration', 'dayTimeDuration', 'yearMonthDuration'];

/** N3 reads a numeral in a string as a number. Times and durations stay, since SPARQL's operators take them. */
function number(value: Expression): Expression {
  if (value.type === 'term' && value.term.isNumeric) return value;
  const casts = ['integer', 'decimal', 'double'].map((type) => call(XSD + type, call('STR', value)));
  const isTemporal = call('IN', call('DATATYPE', value), ...TEMPORAL.map((type) => iri(XSD + type)));
  return call('IF', call('ISNUMERIC', value), value, call('IF', isTemporal, value, call('COALESCE', ...casts)));
}

function moment(value: Expression): Expression {
  const casts = ['dateTime', 'date'].map((type) => call(XSD + type, value));
  return call('IF', call('=', call('DATATYPE', value), iri(`${XSD}string`)), call('COALESCE', ...casts), value);
}

export const sameTerm: Comparison = (a, b) => call('SAMETERM', a, b);
const sameValue: Comparison = (a, b) => call('=', a, b);

const NUMBERS: Domain = { read: number, compare: (a, b) => call('=', number(a), b) };
const STRINGS: Domain = { read: (value) => call('STR', value), compare: (a, b) => call('=', call('STR', a), b) };
const MOMENTS: Domain = { read: moment, compare: NUMBERS.compare };
const TERMS: Domain = { read: (value) => value, compare: sameTerm };

type Operation = (...args: Expression[]) => Expression;

const named =
  (name: string): Operation =>
  (...args) =>
    call(name, ...args);
const not =
  (operation: Operation): Operation =>
  (...args) =>
    call('!', operation(...args));
const caseless =
  (name: string): Operation =>
  (a, b) =>
    call(name, call('LCASE', a), call('LCASE', b));
const folded =
  (name: string, unit: number): Operation =>
  (...args) =>
    args.length === 0 ? expressionOf(integer(unit)) : args.reduce((a, b) => call(name, a, b));
const xpath = (name: string): Operation => named(USUAL_PREFIXES.math + name);

function test({ read }: Domain, holds: Operation): BuiltIn {
  return { ways: ([subject], object) => [[{ test: holds(read(expressionOf(subject)), read(expressionOf(object))) }]] };
}

function step({ read, compare }: Domain, target: Slot, compute: Operation, inputs: readonly Slot[]): Step {
  return { target, value: compute(...inputs.map((slot) => read(expressionOf(slot)))), compare };
}

/** `inverses` give the subject, or each of its members, from the object. */
function computed(domain: Domain, compute: Operation, members?: BuiltIn['members'], ...inverses: Operation[]): BuiltIn {
  return {
    members,
    ways: (subject, object) => [
      [step(domain, object, compute, subject)],
      ...(inverses.length > 0 ? [inverses.map((inverse, i) => step(domain, subject[i], inverse, [object]))] : []),
    ],
  };
}

const PAIR = [2, 2] as const;
const ANY = [0, Infinity] as const;
const isInteger: Operation = (a) => call('=', a, call('FLOOR', a));
const wholeQuotient: Operation = (a, b) => call(`${XSD}integer`, call('FLOOR', call('/', a, b)));
const whole =
  (name: string): Operation =>
  (a) =>
    call(`${XSD}integer`, call(name, a));
const provided = (condition: Expression, value: Expression): Expression => call('IF', condition, value, FAILURE);

/** An integer to a natural power is an integer, as long as a double holds it exactly. */
function power(base: Expression, exponent: Expression): Expression {
  const result = xpath('pow')(base, exponent);
  const areIntegers = [base, exponent].map((value) => call('=', call('DATATYPE', value), iri(`${XSD}integer`)));
  const isExact = call('<=', call('ABS', result), integer(Number.MAX_SAFE_INTEGER));
  const isWhole = call('&&', ...areIntegers, call('>=', exponent, integer(0)), isExact);
  return call('IF', isWhole, call(`${XSD}integer`, result), result);
}

function comparisons(domain: Domain): Record<string, BuiltIn> {
  return {
    greaterThan: test(domain, named('>')),
    lessThan: test(domain, named('<')),
    notGreaterThan: test(domain, not(named('>'))),
    notLessThan: test(domain, not(named('<'))),
  };
}

const MATH: Record<string, BuiltIn> = {
  ...comparisons(NUMBERS),
  equalTo: test(NUMBERS, named('=')),
  notEqualTo: test(NUMBERS, named('!=')),
  sum: computed(NUMBERS, folded('+', 0), ANY),
  product: computed(NUMBERS, folded('*', 1), ANY),
  difference: computed(NUMBERS, named('-'), PAIR),
  quotient: computed(NUMBERS, named('/'), PAIR),
  integerQuotient: computed(NUMBERS, wholeQuotient, PAIR),
  remainder: computed(
    NUMBERS,
    (a, b) => provided(call('&&', isInteger(a), isInteger(b)), call('-', a, call('*', b, wholeQuotient(a, b)))),
    PAIR,
  ),
  exponentiation: computed(NUMBERS, power, PAIR),
  negation: computed(NUMBERS, named('-'), undefined, named('-')),
  absoluteValue: computed(NUMBERS, named('ABS')),
  rounded: computed(NUMBERS, named('ROUND')),
  floor: computed(NUMBERS, whole('FLOOR')),
  ceiling: computed(NUMBERS, whole('CEIL')),
  ...Object.fromEntries(
    ['sin', 'cos', 'tan', 'asin', 'acos', 'atan'].map((name) => [name, computed(NUMBERS, xpath(name))]),
  ),
};

function scrape(text: Expression, pattern: Expression): Expression {
  const everything = call('CONCAT', string('^[\\s\\S]*?(?:'), pattern, string(')[\\s\\S]*$'));
  return provided(call('REGEX', text, pattern), call('REPLACE', text, everything, string('$1')));
}

const STRING: Record<string, BuiltIn> = {
  ...comparisons(STRINGS),
  contains: test(STRINGS, named('CONTAINS')),
  containsIgnoringCase: test(STRINGS, caseless('CONTAINS')),
  startsWith: test(STRINGS, named('STRSTARTS')),
  endsWith: test(STRINGS, named('STRENDS')),
  equalIgnoringCase: test(STRINGS, caseless('=')),
  notEqualIgnoringCase: test(STRINGS, caseless('!=')),
  matches: test(STRINGS, named('REGEX')),
  notMatches: test(STRINGS, not(named('REGEX'))),
  concatenation: computed(STRINGS, named('CONCAT'), ANY),
  replace: computed(STRINGS, named('REPLACE'), [3, 3]),
  scrape: computed(STRINGS, scrape, PAIR),
  length: computed({ ...STRINGS, compare: NUMBERS.compare }, named('STRLEN')),
  lowerCase: computed(STRINGS, named('LCASE')),
  upperCase: computed(STRINGS, named('UCASE')),
};

const lexicalForm: Operation = (a) => provided(call('ISLITERAL', a), call('STR', a));
const nonEmpty =
  (name: string): Operation =>
  (a) =>
    provided(call('!=', call(name, a), string('')), call(name, a));
const itself: Operation = (a) => a;

const LOGIC: Record<string, BuiltIn> = {
  equalTo: computed(TERMS, itself, undefined, itself),
  notEqualTo: test(TERMS, not(sameTerm)),
  dtlit: computed(TERMS, (text, type) => call('STRDT', lexicalForm(text), type), PAIR, lexicalForm, named('DATATYPE')),
  langlit: computed(TERMS, named('STRLANG'), PAIR, lexicalForm, nonEmpty('LANG')),
  uri: computed(
    TERMS,
    (a) => provided(call('ISIRI', a), call('STR', a)),
    undefined,
    (a) => call('IRI', lexicalForm(a)),
  ),
  rawType: computed(TERMS, (a) => call('IF', call('ISLITERAL', a), iri(`${LOG}Literal`), iri(`${LOG}Other`))),
};

const TIME: Record<string, BuiltIn> = {
  year: computed(MOMENTS, named('YEAR')),
  month: computed(MOMENTS, named('MONTH')),
  day: computed(MOMENTS, named('DAY')),
  hour: computed(MOMENTS, named('HOURS')),
  minute: computed(MOMENTS, named('MINUTES')),
  second: computed(MOMENTS, whole('SECONDS')),
  timeZone: computed({ ...MOMENTS, compare: STRINGS.compare }, nonEmpty('TZ')),
};

/** N3 has no comparison of any two literals by value, which OWL needs. */
const VALUES: Record<string, BuiltIn> = {
  sameValue: test(TERMS, (a, b) => call('||', sameTerm(a, b), sameValue(a, b))),
  otherValue: test(TERMS, (a, b) =>
    call('&&', call('ISLITERAL', a), call('ISLITERAL', b), not(sameTerm)(a, b), call('!=', a, b)),
  ),
};

export const BUILT_INS: ReadonlyMap<string, BuiltIn> = new Map(
  Object.entries({
    [`${SWAP}math#`]: MATH,
    [`${SWAP}string#`]: STRING,
    [`${SWAP}time#`]: TIME,
    [LOG]: LOGIC,
    [AUXILIARY]: VALUES,
  }).flatMap(([namespace, family]) =>
    Object.entries(family).map(([name, builtIn]) => [namespace + name, builtIn] as const),
  ),
);

/** A function of the registry: `(?a ?b) qf:name ?result`. */
export function functionCall(name: string): BuiltIn {
  return computed({ ...TERMS, compare: sameValue }, named(name), ANY);
}
