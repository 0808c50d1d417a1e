/**
 * The least-squares slopes of a factor's last column on its others.
 *
 * Columns are scaled to length 1, so their units do not matter. What a column adds to the others counts only if it is
 * more than rounding could have made. Of the solutions that then fit equally well, the shortest is taken: a constant
 * column gets no weight, and collinear ones share theirs.
 */
import { type Factor, lengthOf, SMALLEST } from './factor.ts';

/** The share of a column that the factor's own rounding may have changed. */
const ROUNDING = 1e-11;
/** A diagonal this far above the noise shows full rank even without pivoting. */
const CLEAR_MARGIN = 1e4;

interface Column {
  readonly index: number;
  readonly length: number;
  readonly noise: number;
}

/**
 * `noise` is the share of each column's length that may be rounding in its values. With `normalise`, "shortest" is
 * measured in standard deviations, and otherwise in the columns' own units.
 */
export function solve(factor: Factor, noise: readonly number[], normalise: boolean): number[] {
  const columns = noise
    .map((share, index) => ({ index, length: lengthOf(factor, index), noise: share + ROUNDING }))
    .filter((column) => column.length >= SMALLEST && column.noise < 1);
  return backSubstitute(factor, columns) ?? shortestSolution(factor, columns, normalise);
}

/** The usual case, at a cost that grows with the square of the columns. Undefined where the rank is in doubt. */
function backSubstitute({ triangle }: Factor, columns: readonly Column[]): number[] | undefined {
  const label = triangle.length - 1;
  const least = CLEAR_MARGIN * columns.reduce((most, { noise }) => Math.max(most, noise), 0);
  if (columns.some(({ index, length }) => triangle[index][index] < least * length)) return undefined;
  // A column that is left out must have taken nothing from the later ones.
  if (triangle.reduce((used, line, i) => used + Number(i < label && line[i] !== 0), 0) > columns.length)
    return undefined;
  const slopes = new Array<number>(label).fill(0);
  for (let at = columns.length - 1; at >= 0; at--) {
    const i = columns[at].index;
    let rest = triangle[i][label];
    for (let j = i + 1; j < label; j++) rest -= triangle[i][j] * slopes[j];
    slopes[i] = rest / triangle[i][i];
  }
  return slopes;
}

/** A complete orthogonal decomposition, at a cost that grows with the cube of the columns. */
function shortestSolution(factor: Factor, columns: readonly Column[], normalise: boolean): number[] {
  const equations = independentEquations(factor, columns);
  const solution = columns.map(() => 0);
  const basis: { direction: number[]; value: number }[] = [];
  for (const equation of equations) {
    const direction = normalise ? equation.factors : equation.factors.map((one, j) => one * columns[j].length);
    let { value } = equation;
    // A second pass takes out what rounding left in the first.
    for (let pass = 0; pass < 2; pass++)
      for (const earlier of basis) value -= takeOut(direction, earlier.direction) * earlier.value;
    const length = toUnit(direction);
    if (length === 0) continue;
    basis.push({ direction, value: value / length });
    for (let j = 0; j < solution.length; j++) solution[j] += (direction[j] * value) / length;
  }
  const slopes = new Array<number>(factor.means.length - 1).fill(0);
  for (const [j, { index, length }] of columns.entries())
    slopes[index] = normalise ? solution[j] / length : solution[j];
  return slopes;
}

/** Gram–Schmidt with pivoting: one equation in the scaled slopes for each direction in which the data really varies. */
function independentEquations(
  { triangle }: Factor,
  columns: readonly Column[],
): { factors: number[]; value: number }[] {
  const label = triangle.map((line) => line[line.length - 1]);
  const left = new Map(columns.map(({ index, length }, j) => [j, triangle.map((line) => line[index] / length)]));
  const noise = columns.map((column) => column.noise);
  const equations = [];
  for (;;) {
    let [pivot, clearest] = [-1, 1];
    for (const [j, rest] of left) {
      const clearness = Math.sqrt(dot(rest, rest)) / noise[j];
      if (clearness > clearest) [pivot, clearest] = [j, clearness];
    }
    const direction = left.get(pivot);
    if (direction === undefined) return equations;
    left.delete(pivot);
    const factors = columns.map(() => 0);
    factors[pivot] = toUnit(direction);
    for (const [j, rest] of left) {
      factors[j] = takeOut(rest, direction);
      // With a part of the pivot, it takes on that part of the pivot's noise.
      noise[j] = Math.hypot(noise[j], (noise[pivot] * factors[j]) / factors[pivot]);
    }
    equations.push({ factors, value: takeOut(label, direction) });
  }
}

/** Takes from a vector its part along a unit vector, and gives that part's size. */
function takeOut(vector: number[], unit: readonly number[]): number {
  const size = dot(vector, unit);
  for (let i = 0; i < vector.length; i++) vector[i] -= size * unit[i];
  return size;
}

/** Gives the length that it had. */
function toUnit(vector: number[]): number {
  const length = Math.sqrt(dot(vector, vector));
  if (length > 0) for (let i = 0; i < vector.length; i++) vector[i] /= length;
  return length;
}

function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
