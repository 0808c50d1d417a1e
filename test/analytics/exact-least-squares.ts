/** Least squares with no rounding: the normal equations over integers, by Cramer's rule and Bareiss's determinant. */

function determinant(matrix: bigint[][]): bigint {
  const rows = matrix.map((row) => [...row]);
  let [sign, previous] = [1n, 1n];
  for (let k = 0; k < rows.length; k++) {
    const pivot = rows.findIndex((row, i) => i >= k && row[k] !== 0n);
    if (pivot < 0) return 0n;
    if (pivot !== k) [rows[k], rows[pivot], sign] = [rows[pivot], rows[k], -sign];
    for (const row of rows.slice(k + 1))
      for (let j = k + 1; j < rows.length; j++) row[j] = (row[j] * rows[k][k] - row[k] * rows[k][j]) / previous;
    previous = rows[k][k];
  }
  return sign * previous;
}

const quotient = (a: bigint, b: bigint) => Number((a * 10n ** 60n) / b) / 1e60;

/** Each row is the terms, without the intercept's 1. `counts` are the rows' weights. */
export function exactLeastSquares(rows: bigint[][], labels: bigint[], counts = rows.map(() => 1n)) {
  const design = rows.map((row) => [1n, ...row]);
  const sum = (term) => design.reduce((total, row, r) => total + counts[r] * term(row, r), 0n);
  const normal = design[0].map((_, i) => design[0].map((_, j) => sum((row) => row[i] * row[j])));
  const right = design[0].map((_, i) => sum((row, r) => row[i] * labels[r]));
  const whole = determinant(normal);
  const parts = right.map((_, j) => determinant(normal.map((row, i) => row.with(j, right[i]))));
  return {
    weights: parts.map((part) => quotient(part, whole)),
    at: (terms: bigint[]) =>
      quotient(
        [1n, ...terms].reduce((total, term, j) => total + term * parts[j], 0n),
        whole,
      ),
  };
}
