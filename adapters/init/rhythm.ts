/** How often a sample's sensors report, and the windows and the pace of replay that suit that. */
import type { Entry } from '../../engine/runtime/source.ts';
import type { Column } from './columns.ts';

/** In milliseconds of event time. */
export interface Rhythm {
  /** The usual time between two entries of one sensor. */
  readonly gap: number;
  readonly range: number;
  /** So much holds one window with entries, on average. It is a whole number of ranges. */
  readonly stride: number;
}

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const RANGES = [SECOND, 10 * SECOND, MINUTE, 10 * MINUTE, HOUR, 6 * HOUR, DAY, 7 * DAY];
const INSTANTS_A_WINDOW = 4;

/** The entries are in time order. */
export function rhythmOf(entries: readonly Entry[], sensor: Column | undefined): Rhythm {
  const latest = new Map<string | undefined, number>();
  const gaps: number[] = [];
  entries.forEach(({ time }, i) => {
    const key = sensor?.values[i]?.value;
    const gap = time - (latest.get(key) ?? time);
    if (gap > 0) gaps.push(gap);
    latest.set(key, time);
  });
  const gap = gaps.sort((a, b) => a - b)[gaps.length >> 1] ?? MINUTE;
  const range = RANGES.find((length) => length >= INSTANTS_A_WINDOW * gap) ?? 7 * DAY;
  const windows = [...new Set(entries.map(({ time }) => Math.floor(time / range)))];
  const spanned = Math.max(...windows) - Math.min(...windows) + 1;
  return { gap, range, stride: range * Math.round(spanned / windows.length) };
}
