/**
 * A model's weights at one moment, as plain data that never changes.
 *
 * What was learnt is a polynomial in the features' distances from an origin near the data. So a feature such as a
 * timestamp loses no digits, as it would if it were multiplied out.
 */
import { expand, monomials } from './monomials.ts';

export type Fit = {
  readonly degree: number;
  /** One for each feature. */
  readonly origin: readonly number[];
  /** The intercept, then one for each term. */
  readonly learnt: readonly number[];
  /** The same in the features' own units, to be added. Those that are missing are 0. */
  readonly initial: readonly number[];
};

export function predictWith({ degree, origin, learnt, initial }: Fit, features: readonly number[]): number {
  const terms = monomials(origin.length, degree);
  const value = weigh(learnt, expand(terms, features, origin));
  return initial.length === 0 ? value : value + weigh(initial, expand(terms, features));
}

/** The intercept, then one weight for each term, in the features' own units. */
export function weightsOf({ degree, origin, learnt, initial }: Fit): number[] {
  const terms = [[], ...monomials(origin.length, degree)];
  const places = new Map(terms.map((term, place) => [term.join(), place]));
  const weights = terms.map((_, place) => initial[place] ?? 0);
  for (const [place, term] of terms.entries()) {
    // Each factor (x − origin) gives either its x or its −origin.
    for (let choice = 0; choice < 1 << term.length; choice++) {
      const kept = term.filter((_, factor) => choice & (1 << factor));
      const product = term.reduce((so, index, factor) => (choice & (1 << factor) ? so : -so * origin[index]), 1);
      weights[places.get(kept.join()) as number] += (learnt[place] ?? 0) * product;
    }
  }
  return weights;
}

export function weigh(weights: readonly number[], values: readonly number[]): number {
  let sum = weights[0] ?? 0;
  for (let i = 1; i < weights.length; i++) sum += weights[i] * values[i - 1];
  return sum;
}
