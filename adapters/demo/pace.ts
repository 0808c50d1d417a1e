/** When a demo's messages are due. None goes out before its own time, so a fast demo slows down at the present. */
import type { Pace } from './use-cases.ts';

/** After a longer hold-up, such as a laptop's sleep, a fast demo goes on from where it was. In milliseconds. */
const MOST_BEHIND = 1000;

/** Gives the function from each message's time, in turn, and the clock's to the milliseconds to wait. */
export function pacer(pace: Pace | undefined): (time: number, now: number) => number {
  let played: number | undefined;
  let due = -Infinity;
  return (time, now) => {
    if (pace !== undefined) {
      played ??= time + pace.backlog;
      if (time > played) [due, played] = [Math.max(due, now - MOST_BEHIND) + (time - played) / pace.speed, time];
    }
    return Math.max(0, due - now, time - now);
  };
}
