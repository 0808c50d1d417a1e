/** The terms of a polynomial in several features, without its constant: x1, x2, x1², x1·x2, x2², … */

/** The features that are multiplied, by their index, in ascending order. */
export type Monomial = readonly number[];

/** A model's state grows with the square of this, and the work for a batch with up to its cube. */
export const MOST_TERMS = 200;
export const MOST_DEGREE = 8;

const known = new Map<number, readonly Monomial[]>();

/** By degree, and then by index. Throws if there would be too many. */
export function monomials(features: number, degree: number): readonly Monomial[] {
  const key = features * (MOST_DEGREE + 1) + degree;
  const found = known.get(key);
  if (found !== undefined) return found;
  const all: Monomial[] = [];
  let previous: readonly Monomial[] = [[]];
  for (let power = 1; power <= degree; power++) {
    const start = all.length;
    for (const lower of previous) {
      for (let feature = lower.at(-1) ?? 0; feature < features; feature++) {
        if (all.push([...lower, feature]) > MOST_TERMS)
          throw new RangeError(`${features} features at degree ${degree} make more than ${MOST_TERMS} terms`);
      }
    }
    previous = all.slice(start);
  }
  known.set(key, all);
  return all;
}

/** The value of each term, with the features measured from `origin`. */
export function expand(terms: readonly Monomial[], features: readonly number[], origin?: readonly number[]): number[] {
  const values: number[] = [];
  for (const term of terms) {
    let product = 1;
    for (const index of term) product *= origin === undefined ? features[index] : features[index] - origin[index];
    values.push(product);
  }
  return values;
}

/** `x1`, `x1*x2`, `x2^2`. */
export function monomialName(term: Monomial): string {
  const factors = [...new Set(term)].map((index) => {
    const power = term.filter((other) => other === index).length;
    return power === 1 ? `x${index + 1}` : `x${index + 1}^${power}`;
  });
  return factors.join('*');
}
