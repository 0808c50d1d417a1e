/** The times at which all the queries on a stream open a window. A cut there parts no pane. */

export interface Grid {
  readonly origin: number;
  readonly step: number;
}

export interface Seams extends Grid {
  /** Whether the stream may be cut nowhere else. */
  readonly areBinding: boolean;
}

/** The coarsest of the grids, if each of its times is on all the others. */
export function commonGrid(grids: readonly Grid[]): Grid | undefined {
  const widest = grids.reduce((a, b) => (b.step > a.step ? b : a));
  const fits = ({ origin, step }: Grid): boolean => widest.step % step === 0 && (widest.origin - origin) % step === 0;
  return grids.every(fits) ? widest : undefined;
}

export function seamAfter({ origin, step }: Grid, time: number): number {
  return origin + (Math.floor((time - origin) / step) + 1) * step;
}
