/** The operations of docs/time-series.md on lists of [time, value], by their definitions and with no care for speed. */

export const mean = (values) => (values.length === 0 ? undefined : values.reduce((a, b) => a + b) / values.length);

export function plainPoints({ from, to, step }) {
  const points = [];
  for (let time = from; time <= to; time += step) points.push(time);
  return points;
}

/** Each of the times with the mean of the values that `fits` gives it, if there are any. */
function gathered(times, points, fits) {
  return times
    .map((at) => [at, mean(points.filter(([time]) => fits(at, time)).map(([, value]) => value))])
    .filter(([, value]) => value !== undefined);
}

export function plainSeries(points) {
  const times = [...new Set(points.map(([time]) => time))].sort((a, b) => a - b);
  return gathered(times, points, (at, time) => at === time);
}

export function plainSample(points, interval, side) {
  const grid = plainPoints(interval);
  const inside = points.filter(([time]) => time >= interval.from && time <= interval.to);
  return gathered(grid, inside, (at, time) => {
    if (side === 'left') return at === grid.findLast((point) => point <= time);
    if (side === 'right') return at === grid.find((point) => point >= time);
    return grid.every((point) => Math.abs(point - time) >= Math.abs(at - time));
  });
}

export function plainUpsample(points, interval, side) {
  const step = interval.step / 2;
  const moves = { left: [0, -step], right: [0, step], both: [0, -step, step] }[side];
  return gathered(plainPoints({ ...interval, step }), points, (at, time) => moves.includes(at - time));
}

export function plainFill(points, interval, filling) {
  const grid = plainPoints(interval);
  if (points.length === 0 || points.length === grid.length) return points;
  if (filling === 'levels') {
    const coarse = { ...interval, step: interval.step * 2 };
    const above = plainFill(plainSample(points, coarse, 'nearest'), coarse, filling);
    return [...new Map([...plainUpsample(above, coarse, 'both'), ...points])];
  }
  return grid.map((at) => {
    const [t0, v0] = points.findLast(([time]) => time <= at) ?? points[0];
    const [t1, v1] = points.find(([time]) => time >= at) ?? points.at(-1);
    return [at, filling === 'last' || t0 === t1 ? v0 : v0 + ((v1 - v0) * (at - t0)) / (t1 - t0)];
  });
}

export function plainTransitions(points, all = false) {
  const starts = points.filter(([, value], i) => i === 0 || points[i - 1][1] !== value);
  return starts.flatMap(([from, fromValue], i) =>
    starts.slice(i + 1, all ? undefined : i + 2).map(([to, toValue]) => ({ from, to, fromValue, toValue })),
  );
}

export const plainAverage = (points, { from, to }) =>
  mean(points.filter(([time]) => time >= from && time <= to).map(([, value]) => value));

/** For whole times: the mean of the value in the middle of each unit of time. */
export function plainTimeWeightedMean(points, interpolation) {
  if (points.length < 2) return points[0]?.[1];
  const halves = plainFill(points, { from: points[0][0], to: points.at(-1)[0], step: 0.5 }, interpolation);
  return mean(halves.filter((_, i) => i % 2 === 1).map(([, value]) => value));
}

/** Rounds every number in a result, so that sums in another order compare equal. */
export const rounded = (result) =>
  JSON.stringify(result, (_, value) => (typeof value === 'number' ? Math.round(value * 1e6 + 0.123) / 1e6 : value));
