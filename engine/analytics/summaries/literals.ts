/**
 * Summaries as literals: the encoding of a sketch's form and state, in base64. A sketch is kept beside its term, so that
 * reading a summary that was just made, or one filter many times, decodes nothing.
 *
 * Invariant: a literal means the same whether it was made here or read from its text, and its sketch never changes.
 */
import { reserveText, spendOn } from '../../functions/meter.ts';
import { between, type OptionKind, whole } from '../../functions/options.ts';
import type { Row } from '../../terms/row.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, DamagedError, insist, isAnything, listOf, tupleOf } from '../../terms/shape.ts';
import { Kind, Term } from '../../terms/term.ts';
import { QD } from '../../terms/vocabulary.ts';
import { BloomFilter, MOST_FILTER_BYTES } from './bloom.ts';
import { decode } from './decode.ts';
import { encode } from './encode.ts';
import { FrequentItems } from './frequent-items.ts';
import { HyperLogLog } from './hyperloglog.ts';
import { Quantiles } from './quantiles.ts';
import { Reservoir } from './reservoir.ts';
import { SecondMoment } from './second-moment.ts';
import { type Sketch, SummaryError } from './sketch.ts';

export const QD_SUMMARY = `${QD}summary`;
export const SIZE = whole(1, 100_000);
export const SEED = whole(0, 2 ** 31 - 1);
export const QUANTILE_ERROR = between(0.0001, 0.25);

type SketchKind = readonly [settings: readonly OptionKind<number>[], create: (...settings: number[]) => Sketch];

const KINDS = new Map<unknown, SketchKind>([
  ['frequent', [[SIZE], (size) => new FrequentItems(size)]],
  ['distinct', [[whole(7, 20)], (precision) => new HyperLogLog(precision)]],
  ['quantiles', [[QUANTILE_ERROR], (error) => new Quantiles(error)]],
  ['moment', [[whole(1, 2 ** 20)], (width) => new SecondMoment(width)]],
  ['membership', [[whole(1, MOST_FILTER_BYTES), whole(1, 32)], (bytes, probes) => new BloomFilter(bytes, probes)]],
  ['sample', [[SIZE], (size) => new Reservoir(size, undefined)]],
  ['distinct sample', [[SIZE, SEED], (size, seed) => new Reservoir(size, seed)]],
]);
const SAVED_SKETCH = tupleOf(listOf(isAnything), isAnything);

const sketches = new WeakMap<Term, Sketch | SummaryError>();
/** A store makes a new term each time that it gives one literal. */
let latest: Term | undefined;

export function saveSketch(sketch: Sketch): Saved {
  return [sketch.form, sketch.save()];
}

export function loadSketch(saved: unknown): Sketch {
  const [[name, ...settings], state] = checked(saved, SAVED_SKETCH, 'a summary');
  const kind = KINDS.get(name);
  if (kind === undefined) throw new DamagedError('a summary cannot be read: this Quadrill does not know its kind');
  const [wanted, create] = kind;
  insist(settings.length === wanted.length && wanted.every((setting, i) => setting.fits(settings[i])), 'a summary');
  const sketch = create(...(settings as number[]));
  sketch.load(state as Saved);
  return sketch;
}

export function summaryTerm(sketch: Sketch): Term {
  const copy = sketch.blank();
  copy.merge(sketch);
  const bytes = encode(saveSketch(copy));
  reserveText(bytes.length);
  const term = new Term(Kind.Other, Buffer.from(bytes.buffer).toString('base64'), QD_SUMMARY);
  sketches.set(term, copy);
  return term;
}

export function readSummary(term: Term): Sketch {
  const sketch = sketchOf(term);
  if (sketch instanceof SummaryError) throw sketch;
  return sketch;
}

/** Undefined for a literal that is damaged, and for a kind that has no rows. */
export function summaryRows(term: Term): Row[] | undefined {
  const sketch = sketchOf(term);
  return sketch instanceof SummaryError ? undefined : sketch.rows?.();
}

function sketchOf(term: Term): Sketch | SummaryError {
  if (term.datatype !== QD_SUMMARY) return new SummaryError('the argument is not a qd:summary');
  let sketch = sketches.get(term);
  if (sketch === undefined) {
    sketch = (latest?.value === term.value ? sketches.get(latest) : undefined) ?? parse(term.value);
    sketches.set(term, sketch);
    latest = term;
  }
  return sketch;
}

function parse(text: string): Sketch | SummaryError {
  reserveText(text.length);
  try {
    const bytes = spendOn(text.length, () => Buffer.from(text, 'base64'));
    return loadSketch(decode(bytes, Infinity));
  } catch (thrown) {
    if (thrown instanceof DamagedError) return new SummaryError(thrown.message);
    throw thrown;
  }
}
