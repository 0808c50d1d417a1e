/** What to tell someone who wrote a key or an option that does not exist. */
import { levenshtein } from '../../engine/functions/libraries.ts';

/** The nearest name or, where none is near enough to have been meant, all of them, which are called `plural`. */
export function adviseOnName(written: string, known: readonly string[], plural: string): string {
  const distances = known.map((name) => levenshtein().distance(written.toLowerCase(), name.toLowerCase()));
  const least = Math.min(...distances);
  return least <= Math.max(2, written.length * 0.6)
    ? `did you mean "${known[distances.indexOf(least)]}"?`
    : `the ${plural} are ${known.join(', ')}`;
}
