/** The CPU time and memory of other processes, from Linux's /proc. CPU time is user and system time, in seconds. */
import { readdirSync, readFileSync } from 'node:fs';

/** Linux gives user space this many on every architecture that Node runs on. */
const TICKS_A_SECOND = 100;
const SAMPLE_MILLIS = 200;

/** Undefined for a process that has gone. `ended` is the time of the children that it has waited for. */
export function usageOf(pid) {
  try {
    const [, title, rest] = /\((.*)\) (.*)/s.exec(readFileSync(`/proc/${pid}/stat`, 'utf8'));
    const fields = rest.split(' ').map(Number);
    const [own, ended] = [11, 13].map((at) => (fields[at] + fields[at + 1]) / TICKS_A_SECOND);
    return { title, parent: fields[1], own, ended };
  } catch {
    return undefined;
  }
}

function residentMegabytes(pid) {
  try {
    return (Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) * 1024) / 1e6;
  } catch {
    return 0;
  }
}

/**
 * What some processes and their children use from now on. The total is exact, and has the children that have ended.
 * The figures for each kind come from samples, so they lack a child's last moments.
 */
export class Meter {
  /** @type {Map<number, {kind: string, before: number, seconds: number, megabytes: number}>} */
  #processes = new Map();
  #strangers = new Set();
  #parents;
  #kindOf;
  #before;
  #timer;

  /**
   * @param {Map<number, string>} parents the kind of each, by its id
   * @param {(title: string) => string} kindOf a child's
   */
  constructor(parents, kindOf) {
    this.#parents = parents;
    this.#kindOf = kindOf;
    for (const [pid, kind] of parents) this.#processes.set(pid, { kind });
    this.#before = this.#total();
    for (const one of this.#processes.values()) one.before = one.seconds;
    this.#timer = setInterval(() => this.#sample(), SAMPLE_MILLIS).unref();
  }

  /** @returns {{seconds: number, kinds: Record<string, {seconds: number, megabytes: number}>}} memory is one's peak */
  stop() {
    clearInterval(this.#timer);
    const kinds = {};
    const total = this.#total();
    for (const { kind, seconds, megabytes } of this.#processes.values()) {
      kinds[kind] ??= { seconds: 0, megabytes: 0 };
      kinds[kind].seconds += seconds;
      kinds[kind].megabytes = Math.max(kinds[kind].megabytes, megabytes);
    }
    return { seconds: total - this.#before, kinds };
  }

  /** A child that is reaped between two looks would count twice or not at all, so that makes it look again. */
  #total() {
    const ended = () => [...this.#parents.keys()].reduce((sum, pid) => sum + usageOf(pid).ended, 0);
    for (;;) {
      const before = ended();
      const living = this.#sample();
      if (ended() === before) return before + living;
    }
  }

  /** Gives the time so far of those that live. */
  #sample() {
    let living = 0;
    for (const pid of readdirSync('/proc').map(Number)) {
      const usage = Number.isNaN(pid) || this.#strangers.has(pid) ? undefined : usageOf(pid);
      if (usage === undefined) continue;
      const isChild = this.#parents.has(usage.parent);
      if (!isChild && !this.#parents.has(pid)) {
        this.#strangers.add(pid);
        continue;
      }
      const known = this.#processes.get(pid) ?? {};
      const { before = 0 } = known;
      const kind = isChild ? this.#kindOf(usage.title) : known.kind;
      // Between fork and exec, a child has its parent's title and pages.
      const megabytes = Math.max((kind === known.kind && known.megabytes) || 0, residentMegabytes(pid));
      this.#processes.set(pid, { kind, before, seconds: usage.own - before, megabytes });
      living += usage.own;
    }
    return living;
  }
}
