/** The summaries as queries call them. docs/summaries.md describes each. */
import { fractionOf } from '../../functions/aggregate/standard.ts';
import type { AggregateFunction, CallSite, FunctionDefinition, Value } from '../../functions/definition.ts';
import { between, readOptions, TRUTH, whole } from '../../functions/options.ts';
import { pure } from '../../functions/scalar/define.ts';
import { boolean, nearestDouble, type Term } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import { MergedSummaries, SketchState, type Summarising } from './accumulators.ts';
import { BloomFilter, filterSize, MOST_FILTER_BYTES } from './bloom.ts';
import { FrequentItems } from './frequent-items.ts';
import { HyperLogLog, precisionFor } from './hyperloglog.ts';
import { QUANTILE_ERROR, readSummary, SEED, SIZE, summaryTerm } from './literals.ts';
import { Quantiles } from './quantiles.ts';
import { Reservoir } from './reservoir.ts';
import { SecondMoment, widthFor } from './second-moment.ts';
import { type Sketch, SummaryError } from './sketch.ts';
import { Variance } from './variance.ts';
import { WORDS } from './words.ts';

const STANDARD_ERROR = between(0.002, 0.1);

function sketching(
  name: string,
  traits: Partial<AggregateFunction>,
  plan: (site: CallSite) => Summarising,
): AggregateFunction {
  const prepare: AggregateFunction['prepare'] = (site) => {
    const call = plan(site);
    return (removable) => new SketchState(call, removable);
  };
  return { kind: 'aggregate', name: QF + name, arity: [1, 2], removes: true, prepare, ...traits };
}

function spread(name: string, isRoot: boolean): AggregateFunction {
  const prepare: AggregateFunction['prepare'] = (site) => {
    const { population = false } = readOptions(site, 1, { population: TRUTH });
    return () => new Variance(isRoot, population);
  };
  return { kind: 'aggregate', name: QF + name, arity: [1, 2], removes: true, fewestNumbers: 2, prepare };
}

function estimate(sketch: Sketch, fraction?: Term): Value {
  if (sketch instanceof Quantiles) {
    if (fraction?.isNumeric && fraction.number >= 0 && fraction.number <= 1) return sketch.quantile(fraction.number);
    throw new SummaryError('quantiles need a second argument from 0 to 1, such as 0.95');
  }
  if (sketch.estimate === undefined) throw new SummaryError(`a "${sketch.form[0]}" summary gives no single number`);
  if (fraction !== undefined) throw new SummaryError('only quantiles take a second argument');
  return sketch.estimate();
}

/** These never throw for what they are given. */
export const SUMMARY_MAKERS: readonly FunctionDefinition[] = [
  WORDS,
  spread('variance', false),
  spread('stddev', true),
  sketching('frequentItems', { dependsOnOrder: true }, (site) => {
    const { counters = 100 } = readOptions(site, 1, { counters: SIZE });
    return { model: new FrequentItems(counters), read: summaryTerm };
  }),
  sketching('approxDistinct', { handlesDistinct: true }, (site) => {
    const { error = 0.01, summary } = readOptions(site, 1, { error: STANDARD_ERROR, summary: TRUTH });
    return { model: new HyperLogLog(precisionFor(error)), read: summary ? summaryTerm : estimate };
  }),
  sketching('approxPercentile', { arity: [2, 3] }, (site) => {
    const { units, scale } = fractionOf(site);
    const fraction = nearestDouble(units, scale);
    const { error = 0.01 } = readOptions(site, 2, { error: QUANTILE_ERROR });
    return { model: new Quantiles(error), read: (sketch) => (sketch as Quantiles).quantile(fraction) };
  }),
  sketching('quantiles', {}, (site) => {
    const { error = 0.01 } = readOptions(site, 1, { error: QUANTILE_ERROR });
    return { model: new Quantiles(error), read: summaryTerm };
  }),
  sketching('secondMoment', {}, (site) => {
    const { error = 0.02, summary } = readOptions(site, 1, { error: STANDARD_ERROR, summary: TRUTH });
    return { model: new SecondMoment(widthFor(error)), read: summary ? summaryTerm : estimate };
  }),
  sketching('bloomFilter', { handlesDistinct: true }, (site) => {
    const kinds = { capacity: whole(1, 1e8), error: between(1e-9, 0.5) };
    const { capacity = 10_000, error = 0.01 } = readOptions(site, 1, kinds);
    const [bytes, probes] = filterSize(capacity, error);
    if (bytes > MOST_FILTER_BYTES)
      throw new Error(
        `it would take ${bytes} bytes, of at most ${MOST_FILTER_BYTES}; lower "capacity" or raise "error"`,
      );
    return { model: new BloomFilter(bytes, probes), read: summaryTerm };
  }),
  sketching('reservoir', { dependsOnOrder: true, handlesDistinct: true }, (site) => {
    const { size = 100, seed = 0 } = readOptions(site, 1, { size: SIZE, seed: SEED });
    if (site.distinct) return { model: new Reservoir(size, seed), read: summaryTerm };
    return { model: new Reservoir(size, undefined), seed, read: summaryTerm };
  }),
];

/** These throw a `SummaryError` for a literal that they cannot use. */
export const SUMMARY_READERS: readonly FunctionDefinition[] = [
  {
    kind: 'aggregate',
    name: `${QF}mergeSummaries`,
    arity: [1, 1],
    removes: false,
    dependsOnOrder: true,
    prepare: () => () => new MergedSummaries(),
  },
  pure(`${QF}estimate`, (summary, fraction) => estimate(readSummary(summary), fraction), [1, 2]),
  pure(`${QF}errorBound`, (summary) => readSummary(summary).errorBound()),
  pure(`${QF}mayContain`, (summary, term) => {
    const filter = readSummary(summary);
    if (filter instanceof BloomFilter) return boolean(filter.mayContain(term));
    throw new SummaryError('the first argument must be made by qf:bloomFilter');
  }),
];
