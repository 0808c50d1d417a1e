import { defineAggregate, defineKeyed } from 'quadrill';

export default [
  defineAggregate({
    name: 'urn:f:sum',
    initial: () => 0,
    add: (sum, x) => sum + x,
    merge: (sum, other) => sum + other,
    result: (sum) => sum,
  }),
  defineAggregate({ name: 'urn:f:count', initial: () => 0, add: (count, _x) => count + 1, result: (count) => count }),
  defineKeyed({
    name: 'urn:f:seen',
    initial: () => ({ values: new Set(), counts: new Map(), first: undefined, sum: new Float64Array(1), calls: 0n }),
    next({ state, time }, x) {
      state.first ??= new Date(time);
      state.values.add(x);
      state.counts.set(x, (state.counts.get(x) ?? 0) + 1);
      state.sum[0] += x;
      return state.values.size + state.counts.get(x) + state.sum[0] + Number(++state.calls) + time - state.first;
    },
  }),
];
