/** Numbers and times, short enough for an axis or a legend. Times are in UTC, as they are in the data. */

const BRIEF = new Intl.NumberFormat('en', { maximumSignificantDigits: 4 });
const WHOLE = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });

export function briefNumber(number: number): string {
  const size = Math.abs(number);
  if (size >= 1e9 || (size < 1e-3 && size > 0)) return number.toExponential(2).replace(/\.?0*e/, 'e');
  return (size >= 1000 ? WHOLE : BRIEF).format(number);
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${WHOLE.format(count)} ${count === 1 ? noun : plural}`;
}

export function isoTime(time: number | string): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? '' : date.toISOString().replace('.000Z', 'Z');
}

export function briefTime(time: number | string): string {
  return isoTime(time).replace('T', ' ').replace('Z', ' UTC');
}
