/**
 * All that least squares needs of the rows so far: their means, and the triangle R of the QR factorisation of their
 * deviations from those. A row is added by Givens rotations, so nothing is squared and no accuracy is lost to that.
 *
 * Invariant: RᵀR is the weighted sum of (row − means)(row − means)ᵀ.
 */

export type Factor = {
  /** The number of rows, less what has been forgotten. */
  weight: number;
  readonly means: number[];
  /** Square, with zeros below the diagonal. */
  readonly triangle: number[][];
};

export function emptyFactor(columns: number): Factor {
  const zeros = (): number[] => new Array<number>(columns).fill(0);
  return { weight: 0, means: zeros(), triangle: Array.from({ length: columns }, zeros) };
}

/** The weight of each earlier row is first multiplied by `forgetting`. The row is used up. */
export function addRow(factor: Factor, row: number[], forgetting: number): void {
  const { means, triangle } = factor;
  const earlier = factor.weight * forgetting;
  factor.weight = earlier + 1;
  const share = Math.sqrt(earlier / factor.weight);
  for (let j = 0; j < row.length; j++) {
    const deviation = row[j] - means[j];
    means[j] += deviation / factor.weight;
    row[j] = deviation * share;
  }
  const fade = Math.sqrt(forgetting);
  for (let i = 0; i < row.length; i++) {
    const line = triangle[i];
    if (fade !== 1) for (let j = i; j < row.length; j++) line[j] *= fade;
    const length = Math.sqrt(line[i] * line[i] + row[i] * row[i]);
    if (row[i] === 0 || length < SMALLEST) continue;
    const cosine = line[i] / length;
    const sine = row[i] / length;
    line[i] = length;
    for (let j = i + 1; j < row.length; j++) {
      const above = line[j];
      line[j] = cosine * above + sine * row[j];
      row[j] = cosine * row[j] - sine * above;
    }
  }
}

/** Beyond these, squares leave the range of doubles. */
export const SMALLEST = 1e-150;
export const LARGEST = 1e140;

/** The root of the sum of a column's squared deviations. */
export function lengthOf({ triangle }: Factor, column: number): number {
  let sum = 0;
  for (let i = 0; i <= column; i++) sum += triangle[i][column] ** 2;
  return Math.sqrt(sum);
}
