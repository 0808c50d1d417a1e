/**
 * `qf:learn`, `qf:predict` and the functions that tell how a model is doing. Whatever is wrong with a call leaves its
 * result unbound, with one warning for each model and cause.
 */
import { predictWith } from '../../analytics/regression/fit.ts';
import { refusalOf, UNTRAINED } from '../../analytics/regression/gate.ts';
import { checkFeatures } from '../../analytics/regression/learner.ts';
import { boolean, double, integer, Kind, string, type Term } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import type { CallSite, Environment, ScalarFunction, Value } from '../definition.ts';
import { type ModelAccess, UnknownModel } from './access.ts';
import { featuresOf, isOptions, nameOf, numberOf, optionsOf } from './arguments.ts';
import type { LearnOptions, Version } from './model.ts';
import { VECTOR } from './vector.ts';

type Call = (models: ModelAccess, name: Term, args: Term[]) => Value;

const NO_OPTIONS: LearnOptions = {};
/** Options that come from data are mostly a few texts, over and over. */
const MOST_REMEMBERED = 1024;

export const STATUS_FIELDS: Readonly<Record<string, (version: Version | undefined) => Value>> = {
  examples: (version) => integer(version?.accuracy.examples ?? 0),
  batches: (version) => integer(version?.accuracy.batches ?? 0),
  error: (version) => finite(version?.accuracy.error),
  open: (version) => boolean(refusal(version) === undefined),
  refusal(version) {
    const reason = refusal(version);
    return reason === undefined ? undefined : string(reason);
  },
};

function refusal(version: Version | undefined): string | undefined {
  return version === undefined ? UNTRAINED : refusalOf(version.accuracy, version.gate);
}

function finite(value: number | undefined): Value {
  return value !== undefined && Number.isFinite(value) ? double(value) : undefined;
}

function define(
  local: string,
  traits: Pick<ScalarFunction, 'arity' | 'model' | 'varies'>,
  prepare: (site: CallSite) => Call,
): ScalarFunction {
  return {
    kind: 'scalar',
    name: QF + local,
    ...traits,
    prepare(site: CallSite, environment: Environment) {
      if (site.constants[0] !== undefined) nameOf(site.constants[0]);
      const call = prepare(site);
      return (name, ...args) => {
        const { models } = environment;
        try {
          if (models === undefined) throw new RangeError('no models can be reached from here');
          return call(models, name, args);
        } catch (thrown) {
          if (!(thrown instanceof RangeError)) throw thrown;
          const subject = `qf:${local} on ${JSON.stringify(name.value.slice(0, 200))}`;
          models?.warn(`${subject} ${thrown.message}`, `${subject} is unbound: ${thrown.message}`);
          return undefined;
        }
      };
    },
  };
}

const LEARN = define('learn', { arity: [2, Infinity], model: 'trains', varies: 'row' }, ({ constants }) => {
  const last = constants.length > 2 ? constants.at(-1) : undefined;
  if (isOptions(last)) optionsOf(last);
  checkConstants(constants.slice(1, isOptions(last) ? -1 : undefined));
  const known = new Map<string, LearnOptions>();
  const read = (term: Term): LearnOptions => {
    if (known.size === MOST_REMEMBERED) known.clear();
    if (!known.has(term.value)) known.set(term.value, optionsOf(term));
    return known.get(term.value) as LearnOptions;
  };
  return (models, name, [label, ...rest]) => {
    const options = isOptions(rest.at(-1)) ? read(rest.pop() as Term) : NO_OPTIONS;
    return finite(models.learn(name, featuresOf(rest), numberOf(label, 'the label'), options));
  };
});

const PREDICT = define('predict', { arity: [1, Infinity], model: 'reads', varies: 'row' }, ({ constants }) => {
  if (constants.slice(1).some(isOptions)) throw new Error('it takes no options; give them to qf:learn');
  checkConstants(constants.slice(1));
  return (models, name, args) => {
    const features = featuresOf(args);
    const version = models.earlier(nameOf(name));
    if (version === undefined) return undefined;
    checkFeatures(version.fit, features);
    return refusal(version) === undefined ? finite(predictWith(version.fit, features)) : undefined;
  };
});

function checkConstants(constants: readonly Value[]): void {
  featuresOf(constants.filter((constant) => constant !== undefined));
}

function statusOf(version: 'earlier' | 'latest'): (site: CallSite) => Call {
  return ({ constants: [, field] }) => {
    if (field?.kind !== Kind.String || !Object.hasOwn(STATUS_FIELDS, field.value)) {
      const fields = Object.keys(STATUS_FIELDS).map((name) => `"${name}"`);
      throw new Error(`the second argument must be one of the constants ${fields.join(', ')}`);
    }
    return (models, term) => {
      const name = nameOf(term);
      try {
        return STATUS_FIELDS[field.value](models[version](name));
      } catch (thrown) {
        if (!(thrown instanceof RangeError)) throw thrown;
        // Whatever keeps `qf:predict` from a model is a refusal. Only of an unknown one are the counts known.
        if (field.value === 'refusal') return string(thrown.message);
        if (field.value === 'open' || thrown instanceof UnknownModel) return STATUS_FIELDS[field.value](undefined);
        throw thrown;
      }
    };
  };
}

export const MODEL_FUNCTIONS = [
  LEARN,
  PREDICT,
  define('modelStatus', { arity: [2, 2], model: 'reads', varies: 'row' }, statusOf('earlier')),
  define('trainingStatus', { arity: [2, 2], model: 'watches', varies: 'report' }, statusOf('latest')),
  VECTOR,
];
