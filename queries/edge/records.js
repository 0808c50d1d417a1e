/** Made-up records of one site: numbers that swing over five minutes, and short texts whose words follow Zipf's law. */

const COMMON = 'the of and to in is at on for with pump valve line door fan belt hot cold slow fast open shut'.split(
  ' ',
);
const VOCABULARY = 5000;
const PRODUCERS = 20;
const SWING = 300_000;

/** Gives numbers from 0 up to 1, the same ones for the same seed. */
export function randomOf(seed) {
  let state = 1 + ((seed * 7919) % 2147483646);
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

export function numberAt(time, random) {
  return Math.round(100 * (20 + 5 * Math.sin((2 * Math.PI * time) / SWING) + 4 * random())) / 100;
}

export function textOf(random) {
  const word = () => {
    const rank = Math.floor(VOCABULARY ** random()) - 1;
    return COMMON[rank] ?? `part${rank}`;
  };
  return Array.from({ length: 8 }, word).join(' ');
}

export function lineOf(site, time, value, random) {
  const producer = `${site}-${Math.floor(random() * PRODUCERS)}`;
  return `${JSON.stringify({ created_at: new Date(time).toISOString(), value, producer_id: producer })}\n`;
}

/** The JSON lines of the second that starts at `time`. Every other value is a text. */
export function secondOf(site, time, random, count = 100) {
  return Array.from({ length: count }, (_, i) => {
    const at = time + Math.floor((1000 * i) / count);
    return lineOf(site, at, i % 2 === 0 ? numberAt(at, random) : textOf(random), random);
  }).join('');
}
