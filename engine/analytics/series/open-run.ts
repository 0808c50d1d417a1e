/**
 * The successive transitions of a goal series that comes in pieces, each with the averages of other series over it.
 *
 * Invariant: the pieces give what the whole series would, as long as no series is more than one piece ahead of the goal
 * or behind it at a transition. The state is the open run, and for each other series a mean and at most one piece.
 */
import { Mean, type SavedMean } from './mean.ts';
import type { Point, Series } from './series.ts';
import type { Transition } from './transitions.ts';

export interface AveragedTransition extends Transition {
  readonly averages: readonly (number | undefined)[];
}

type SavedCompanion = readonly [mean: SavedMean, newest: number, ahead: readonly Point[]];
export type SavedRun = readonly [start: Point | undefined, newest: number, others: readonly SavedCompanion[]];

/** One other series. */
class Companion {
  /** Of its values since the open run started, but for those in `ahead`. */
  private mean = new Mean();
  private newest = -Infinity;
  /** Points from the goal's newest time on, whose run is not known yet. */
  private ahead: readonly Point[] = [];

  /** `starts` are those of the open run and of the new ones. Gives the average between each two. */
  follow(piece: Series | undefined, starts: readonly number[], goalTime: number): (number | undefined)[] {
    const fresh = [...(piece ?? [])].filter(([time]) => time > this.newest);
    this.newest = fresh.at(-1)?.[0] ?? this.newest;
    const points = this.ahead.concat(fresh).filter(([time]) => starts.length === 0 || time >= starts[0]);
    let next = 0;
    const averages = starts.slice(1).map((end) => {
      while (next < points.length && points[next][0] < end) this.mean.add(points[next++][1]);
      // A point at the very end belongs to the next transition too.
      if (points[next]?.[0] === end) this.mean.add(points[next][1]);
      const { value } = this.mean;
      this.mean = new Mean();
      return value;
    });
    // The points of an earlier piece wait no longer, so that a silent goal does not make the state grow.
    const waitFrom = Math.max(goalTime, fresh[0]?.[0] ?? -Infinity);
    for (; next < points.length && points[next][0] < waitFrom; next++) {
      if (starts.length > 0) this.mean.add(points[next][1]);
    }
    this.ahead = points.slice(next);
    return averages;
  }

  save(): SavedCompanion {
    return [this.mean.save(), this.newest, this.ahead];
  }

  load([mean, newest, ahead]: SavedCompanion): void {
    this.mean.load(mean);
    [this.newest, this.ahead] = [newest, ahead];
  }
}

export class OpenRun {
  private start: Point | undefined = undefined;
  private newest = -Infinity;
  private readonly companions: readonly Companion[];

  constructor(others: number) {
    this.companions = Array.from({ length: others }, () => new Companion());
  }

  /** The transitions that end in this piece. A point that is no later than one of an earlier piece is left out. */
  next(goal: Series | undefined, others: readonly (Series | undefined)[]): AveragedTransition[] {
    const starts = this.start === undefined ? [] : [this.start];
    for (const point of goal ?? []) {
      if (point[0] <= this.newest) continue;
      this.newest = point[0];
      if (point[1] !== starts.at(-1)?.[1]) starts.push(point);
    }
    this.start = starts.at(-1);
    const times = starts.map(([time]) => time);
    const averages = this.companions.map((companion, i) => companion.follow(others[i], times, this.newest));
    return starts.slice(1).map(([to, toValue], i) => {
      const [from, fromValue] = starts[i];
      return { from, to, fromValue, toValue, averages: averages.map((column) => column[i]) };
    });
  }

  save(): SavedRun {
    return [this.start, this.newest, this.companions.map((companion) => companion.save())];
  }

  load([start, newest, others]: SavedRun): void {
    [this.start, this.newest] = [start, newest];
    for (const [i, saved] of others.entries()) this.companions[i].load(saved);
  }
}
