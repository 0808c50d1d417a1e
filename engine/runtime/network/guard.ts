/**
 * Keeps one query's faults to itself. It stops the query when a step takes too long or its state grows too large, and
 * turns whatever a step throws into the query's failure.
 *
 * A step is one element, or all the reports that are due at once. Its clock starts at the meter's first check, so the
 * usual short step reads no clock. Slow elements that follow each other count together, since they hold up the other
 * queries just as one long step does.
 */
import { QuadrillError, UsageError } from '../../errors.ts';
import { type Check, metered } from '../../functions/meter.ts';
import { DamagedError } from '../../terms/shape.ts';
import type { Clock, Limits } from '../options.ts';
import type { Arriving } from '../stream/arriving.ts';
import type { StreamReader } from '../stream/stream.ts';

/** Asking for the heap's size costs as much as some hundred rows do. */
const CHECKS_BETWEEN_WEIGHINGS = 64;
/** In milliseconds. */
const SLOW_ELEMENT = 10;
/** The share of the time that slow elements may take for ever. */
const SLOW_SHARE = 1 / 4;
/** The first query also pays for building the parser. */
const LEAST_TIME_TO_PREPARE = 2000;

/** Parses or plans a query, within the time of a step. */
export function prepareWithin<T>(limits: Limits | undefined, file: string | undefined, work: () => T): T {
  if (limits?.within === undefined || limits.stepTime === undefined) return work();
  const time = Math.max(limits.stepTime, LEAST_TIME_TO_PREPARE);
  const check = (bytes = 0): void => {
    if (bytes <= (limits.stateBytes ?? Infinity)) return;
    throw new UsageError('a constant in the query is too large; shorten it, or raise the limit on query state', {
      file,
    });
  };
  const done = metered(check, () => limits.within?.(time, work));
  if (done !== undefined) return done.value;
  throw new UsageError(
    `the query took more than ${time / 1000} s to read and plan; simplify it, or raise the limit on query time`,
    { file },
  );
}

export class Guard {
  private checks = 0;
  private startedAt = 0;
  private heapThen = Infinity;
  /** What slow elements had taken beyond their share when the last of them ended. */
  private debt = 0;
  private indebtedAt = 0;

  constructor(
    readonly limits: Limits,
    private readonly clock: Clock | undefined,
    readonly fail: (thrown: unknown) => void,
  ) {}

  /** Another for the same query, with a clock of its own. */
  twin(): Guard {
    return new Guard(this.limits, this.clock, this.fail);
  }

  begin(): void {
    this.checks = 0;
  }

  /** Time in which the step waited for others. */
  excuse(milliseconds: number): void {
    this.startedAt += milliseconds;
    this.heapThen = Infinity;
  }

  readonly check: Check = Object.assign((bytes = 0) => this.measure(bytes), {
    interruptibly: <T>(work: () => T): T => this.interruptibly(work),
  });

  checkState(bytes: number): void {
    const { stateBytes = Infinity } = this.limits;
    if (bytes <= stateBytes) return;
    throw new QuadrillError(
      `its state grew past ${stateBytes} bytes; shorten its windows, group by fewer keys, set keyExpiry for keyed functions, or raise the limit on query state`,
    );
  }

  around(reader: Required<StreamReader>): StreamReader {
    const add = (element: Arriving): boolean => reader.add(element);
    return {
      add: (element) => this.take(add, element),
      merge: (summary, element) => this.take(() => reader.merge(summary, element), element),
    };
  }

  private take(work: (element: Arriving) => boolean, element: Arriving): boolean {
    this.begin();
    try {
      const taken = metered(this.check, work, element);
      if (this.checks > 0) this.chargeElement();
      return taken;
    } catch (thrown) {
      // A damaged summary is its sender's fault.
      if (thrown instanceof DamagedError) throw thrown;
      this.fail(thrown);
      return true;
    }
  }

  private measure(bytes: number): void {
    const { stepTime = Infinity, heapSize } = this.limits;
    const now = this.clock?.now() ?? 0;
    if (this.checks++ === 0) {
      this.startedAt = now;
      this.heapThen = Infinity;
    }
    if (now - this.startedAt > stepTime) throw this.overtime();
    if (heapSize === undefined || (bytes === 0 && this.checks % CHECKS_BETWEEN_WEIGHINGS !== 0)) return;
    const size = heapSize();
    this.heapThen = Math.min(this.heapThen, size);
    this.checkState(size + bytes - this.heapThen);
  }

  private interruptibly<T>(work: () => T): T {
    const { stepTime, within } = this.limits;
    if (within === undefined || stepTime === undefined) return work();
    this.measure(0);
    const left = this.startedAt + stepTime - (this.clock?.now() ?? 0);
    // It is interruptible as a whole, so its parts need not be.
    const done = metered(
      (bytes = 0) => this.measure(bytes),
      () => within(Math.max(1, left), work),
    );
    if (done === undefined) throw this.overtime();
    return done.value;
  }

  private chargeElement(): void {
    const now = this.clock?.now() ?? 0;
    if (now - this.startedAt < SLOW_ELEMENT) return;
    this.debt = Math.max(0, this.debt - (now - this.indebtedAt) * SLOW_SHARE) + now - this.startedAt;
    this.indebtedAt = now;
    if (this.debt > (this.limits.stepTime ?? Infinity)) throw this.overtime('a run of slow elements');
  }

  private overtime(what = 'one step'): QuadrillError {
    return new QuadrillError(
      `it worked for more than ${(this.limits.stepTime as number) / 1000} s on ${what}; narrow its joins, windows or regular expressions, or raise the limit on query time`,
    );
  }
}
