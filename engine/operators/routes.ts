/**
 * How a scan's input is shared out among the sides of a query that is split by a key.
 *
 * Invariant: the rows that a scan gives on all sides together are those that it would give alone, each on one side.
 */
import type { Triple } from '../terms/row.ts';
import { mix, string, type Term } from '../terms/term.ts';
import { type Incoming, type PaneChoice, Scan } from './feed.ts';

export interface Side {
  readonly index: number;
  readonly count: number;
}

/** By a hash's high bits, since the tables on a side go by its low ones. */
export function sideOf(hash: number, count: number): number {
  return Math.floor((hash / 2 ** 30) * count);
}

/** That of a key's text, so that JSON's 7 and "7", which fill a template alike, are on one side. */
export function keyHash(key: Term): number {
  return (key.isNumeric ? string(key.value) : key).hash;
}

export function timeHash(time: number): number {
  return mix(time ^ (time / 2 ** 32));
}

export interface Route {
  /** The hashes of the keys whose sides need the element. Undefined if every side does. */
  hashesOf(element: Incoming): readonly number[] | undefined;
  /** As much of the element as the side needs, if anything. */
  partFor(element: Incoming, side: Side): Incoming | undefined;
}

/** A triple goes to its subject's side, which so sees each time that it is stated. */
export const BY_SUBJECT: Route = {
  hashesOf: ({ triples }) => triples.map(([subject]) => subject.hash),
  partFor(element, { index, count }) {
    const all = element.triples;
    const own = all.filter(([subject]) => sideOf(subject.hash, count) === index);
    return own.length === 0 ? undefined : own.length === all.length ? element : withTriples(element, own);
  },
};

/** For rows that need no key. Records that can repeat each other have one timestamp, and so meet. */
export const BY_TIME = wholeBy(({ time }) => [timeHash(time)]);

export const TO_ALL = wholeBy(() => undefined);

export function byKeys(keysOf: (element: Incoming) => readonly Term[]): Route {
  return wholeBy((element) => keysOf(element).map(keyHash));
}

export function wholeBy(hashesOf: Route['hashesOf']): Route {
  return {
    hashesOf,
    partFor: (element, { index, count }) =>
      (hashesOf(element)?.some((hash) => sideOf(hash, count) === index) ?? true) ? element : undefined,
  };
}

function withTriples(element: Incoming, triples: readonly Triple[]): Incoming {
  const { time, arrival, order, record } = element;
  return new Part(element, time, arrival, order, record, triples);
}

class Part implements Incoming {
  constructor(
    private readonly whole: Incoming,
    readonly time: number,
    readonly arrival: number,
    readonly order: number,
    readonly record: Incoming['record'],
    readonly triples: readonly Triple[],
  ) {}

  get label(): string {
    return this.whole.label;
  }

  get name(): Term {
    return this.whole.name;
  }
}

/** Stands for a scan in its window's feed, and shows it only one side's share. */
export class RoutedScan extends Scan {
  constructor(
    private readonly inner: Scan,
    private readonly route: Route,
    private readonly side: Side,
  ) {
    super();
  }

  scan(element: Incoming, panes: PaneChoice): void {
    const part = this.route.partFor(element, this.side);
    if (part !== undefined) this.inner.scan(part, panes);
  }

  override start(): void {
    this.inner.start();
  }

  override forget(before: number): void {
    this.inner.forget(before);
  }

  override send(): void {
    this.inner.send();
  }
}
