/**
 * The kinds of value that a stream's settings have. Each reads a value as a flag, a pipeline file or a library call
 * gives it. All of them take text, since that is what a command line and the environment give.
 */
import { inspect } from 'node:util';
import { type Place, UsageError } from '../../engine/errors.ts';
import { pathOf } from '../pipeline/locations.ts';
import { durationOf, instantOf } from './values.ts';

export interface SettingKind<Value> {
  /** Completes "… must be". */
  readonly demand: string;
  /** What a pipeline file may hold, as JSON Schema. */
  readonly schema: object;
  /** As a flag: a `switch` needs no value, and the values of a `list` add up. */
  readonly flag?: 'switch' | 'list';
  /** Undefined for a value of another kind. It throws where it can say more than `demand` does. */
  read(value: unknown, label: string, at?: Place): Value | undefined;
}

const TEXT_OR_NUMBER = { type: ['string', 'number'] };
const TEXTS = { anyOf: [{ type: 'string' }, { type: 'array', items: { type: 'string' }, minItems: 1 }] };
const TRUTHS = /^(?:(true|yes|on)|false|no|off)$/i;

function isTextOrNumber(value: unknown): value is string | number {
  return typeof value === 'string' || typeof value === 'number';
}

export const TEXT: SettingKind<string> = {
  demand: 'a string that is not empty',
  schema: { type: 'string', minLength: 1 },
  read: (value) => (typeof value === 'string' && value !== '' ? value : undefined),
};

export const PATH: SettingKind<string> = {
  demand: 'a path or a file: URL',
  schema: TEXT.schema,
  read: (value, label) =>
    value instanceof URL && value.protocol === 'file:' ? pathOf(value.href) : TEXT.read(value, label),
};

export const LIST: SettingKind<string[]> = {
  demand: 'a string or a list of strings',
  schema: TEXTS,
  flag: 'list',
  read(value) {
    const items = [value].flat();
    return items.length > 0 && items.every((item) => typeof item === 'string') ? items : undefined;
  },
};

export const NAMES: SettingKind<string[]> = {
  demand: 'a list of names, or names with commas between them',
  schema: TEXTS,
  read: (value, label) =>
    LIST.read(typeof value === 'string' ? value.split(',').map((name) => name.trim()) : value, label),
};

export const DURATION: SettingKind<number> = {
  demand: 'a duration such as "5s", or a number of milliseconds',
  schema: TEXT_OR_NUMBER,
  read: (value, label, at) => (isTextOrNumber(value) ? durationOf(value, label, at) : undefined),
};

export const INSTANT: SettingKind<number> = {
  demand: 'a time such as "2022-05-01T00:00:00Z"',
  schema: TEXT_OR_NUMBER,
  read: (value, label, at) =>
    isTextOrNumber(value) || value instanceof Date ? instantOf(value, label, at) : undefined,
};

export const FACTOR: SettingKind<number> = {
  demand: 'a number above 0, such as 60 or 0.5',
  schema: TEXT_OR_NUMBER,
  read(value) {
    const factor = isTextOrNumber(value) ? Number(String(value).replace(/x$/i, '')) : Number.NaN;
    return factor > 0 && Number.isFinite(factor) ? factor : undefined;
  },
};

export const SWITCH: SettingKind<boolean> = {
  demand: 'true or false',
  schema: { type: ['boolean', 'string'] },
  flag: 'switch',
  read(value) {
    if (typeof value === 'boolean') return value;
    const truth = typeof value === 'string' ? TRUTHS.exec(value) : null;
    return truth ? truth[1] !== undefined : undefined;
  },
};

/** True is for ever, and false is once. */
export const ROUNDS: SettingKind<number> = {
  demand: 'true, false or a whole number of rounds from 1',
  schema: { type: ['boolean', 'integer', 'string'] },
  flag: 'switch',
  read(value, label) {
    const endless = SWITCH.read(value, label);
    if (endless !== undefined) return endless ? Infinity : 1;
    return isTextOrNumber(value) && /^[1-9]\d*$/.test(String(value)) ? Number(value) : undefined;
  },
};

export function choice<const Word extends string>(words: readonly Word[]): SettingKind<Word> {
  return {
    demand: `one of ${words.map((word) => (/^\w/.test(word) ? word : `"${word}"`)).join(', ')}`,
    schema: { type: 'string', enum: words },
    read: (value) => words.find((word) => word === value),
  };
}

/** A URL may hold a password, so only its scheme is shown. */
export function refusal(value: unknown, demand: string, label: string, at?: Place): UsageError {
  const shown =
    value instanceof URL
      ? `a URL in ${value.protocol}`
      : inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 60, breakLength: Infinity });
  return new UsageError(`${label} must be ${demand}, not ${shown}`, at);
}
