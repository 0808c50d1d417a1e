/** Aggregates' states, filled by seeded random splits and merge orders. */
import { decode } from '../../engine/analytics/summaries/decode.ts';
import { encode } from '../../engine/analytics/summaries/encode.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { mix, string } from '../../engine/terms/term.ts';
import { QF } from '../../engine/terms/vocabulary.ts';

const functions = new FunctionRegistry();

export function randomFrom(seed) {
  let step = seed * 1_000_003;
  return () => mix(++step) / 2 ** 30;
}

/** Makes states of `qf:NAME(?x, OPTIONS)`. */
export function aggregate(name, options = {}, distinct = false) {
  const constants = [undefined, string(JSON.stringify(options))];
  return functions.get(QF + name).prepare({ constants, distinct });
}

export const call = (name, ...args) => functions.get(QF + name).prepare({ constants: [] })(...args);

export function onePass(create, terms, place = '') {
  const state = create(false);
  state.seed?.(place);
  for (const term of terms) state.add([term], 1);
  return state;
}

export function sent(create, state, removable = false) {
  const copy = create(removable);
  copy.load(decode(encode(state.save())));
  return copy;
}

/** Shares the terms out unevenly, and merges the sides in a random tree, each through its bytes. */
export function divided(create, terms, random) {
  const shares = Array.from({ length: 2 + Math.floor(random() * 6) }, () => []);
  for (const term of terms) shares[Math.floor(random() ** 2 * shares.length)].push(term);
  const states = shares.map((share) => onePass(create, share, String(random())));
  while (states.length > 1) {
    const [state] = states.splice(Math.floor(random() * states.length), 1);
    states[Math.floor(random() * states.length)].merge(sent(create, state));
  }
  return states[0];
}

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const meanOf = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;

export function countsOf(terms) {
  const counts = new Map();
  for (const { value } of terms) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}
