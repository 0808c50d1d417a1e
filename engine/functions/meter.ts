/**
 * Lets whoever runs a query stop it in the middle of a step. Every loop that input can make long says how much work it
 * has done, and now and then the running query's check is called, which may throw.
 *
 * The check belongs to the thread, so that no loop needs a reference to it. Hence `metered` work is synchronous.
 */

export interface Check {
  /** `bytes` are about to be taken for one value. */
  (bytes?: number): void;
  /** Does work that calls no check, and throws if its time runs out. */
  interruptibly?<T>(work: () => T): T;
}

/** In rows, or whatever else costs about as much. */
const WORK_BETWEEN_CHECKS = 512;
/** From here on, making the work interruptible adds little to its time. */
const LONG_WORK = 4096;
/** What a function may need for each character of a text, its copies included. */
const BYTES_A_CHARACTER = 8;
const CHARACTERS_A_ROW = 32;

const meter: { left: number; check: Check | undefined } = { left: WORK_BETWEEN_CHECKS, check: undefined };

export function spend(work: number): void {
  meter.left -= work;
  if (meter.left >= 0) return;
  meter.left = WORK_BETWEEN_CHECKS;
  meter.check?.();
}

/** For memory outside the heap, which the check cannot see for itself. */
export function reserve(bytes: number): void {
  meter.check?.(bytes);
}

/** Before a text of this length is made. */
export function reserveText(length: number): void {
  if (length >= LONG_WORK * CHARACTERS_A_ROW) meter.check?.(length * BYTES_A_CHARACTER);
}

/** For work that cannot say how far it is, such as a library's. `characters` is the most that it may look at. */
export function spendOn<T>(characters: number, work: () => T): T {
  const cost = Math.floor(characters / CHARACTERS_A_ROW);
  spend(cost);
  return cost >= LONG_WORK && meter.check?.interruptibly ? meter.check.interruptibly(work) : work();
}

/**
 * A query whose check has thrown is in no defined state, and must not be stepped again. With a `subject`, work that is
 * done for each element needs no closure.
 */
export function metered<T>(check: Check | undefined, work: () => T): T;
export function metered<T, S>(check: Check | undefined, work: (subject: S) => T, subject: S): T;
export function metered<T, S>(check: Check | undefined, work: (subject?: S) => T, subject?: S): T {
  const outer = meter.check;
  meter.check = check;
  try {
    return work(subject);
  } finally {
    meter.check = outer;
  }
}
