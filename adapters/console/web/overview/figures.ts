/** Counts, rates, lags and times in a few characters. */

const SHORT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const ROUGH = new Intl.NumberFormat('en', { maximumSignificantDigits: 2 });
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

export function timeText(time: string | number): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime())
    ? ''
    : date
        .toISOString()
        .replace('T', ' ')
        .replace(/(\.000)?Z/, ' UTC');
}
