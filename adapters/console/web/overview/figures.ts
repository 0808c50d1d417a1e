/** Counts, rates, lags and times in a few characters. */

import { briefTime } from '../results/wording.ts';

const SHORT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const ROUGH = new Intl.NumberFormat('en', { maximumSignificantDigits: 2 });
/** In milliseconds. Data that is older is taken for a replay. */
const LONGEST_LAG = 30 * 86_400_000;
const UNITS = [
  ['y', 365.25 * 86_400_000],
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

export function countText(count: number): string {
  return SHORT.format(count);
}

export function rateText(perSecond: number | undefined): string {
  if (perSecond === undefined) return '…';
  if (perSecond === 0) return 'idle';
  const [rate, unit] = perSecond >= 0.9 ? [perSecond, 's'] : [60 * perSecond, 'min'];
  return `${(rate < 100 ? ROUGH : SHORT).format(rate)}/${unit}`;
}

export function lagText(milliseconds: number): string {
  const [unit, size] = UNITS.find(([, size]) => milliseconds >= size) ?? ['ms', 1];
  const value = milliseconds / size;
  return `${value < 10 ? ROUGH.format(value) : Math.round(value)} ${unit}`;
}

/** A replay's lag is only the age of its data, so the time that it has reached says more. */
export function progressText(lag: number, watermark: string | null): string {
  if (lag <= LONGEST_LAG || watermark === null) return `lag ${lagText(lag)}`;
  return `at ${briefTime(watermark).replace(/:[\d.]+ UTC$/, '')}`;
}
