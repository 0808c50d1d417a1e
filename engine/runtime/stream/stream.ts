/** A stream inside the engine: it takes entries in order, and hands each as an element to its sinks and windows. */
import type { Mapping } from '../../mapping/model.ts';
import { DamagedError } from '../../terms/shape.ts';
import type { Watermarked } from '../../time/schedule.ts';
import type { Outlet } from '../network/outlet.ts';
import type { StreamElement } from '../sink.ts';
import type { Entry, Given, Sites, SourceDescription } from '../source.ts';
import type { Slice, Summary } from '../split/summary.ts';
import { Arriving } from './arriving.ts';
import { Lifting } from './lifting.ts';

export interface StreamReader {
  /** Gives false if the element came too late for something that it belongs to. */
  add(element: Arriving): boolean;
  /** The same for a summary, whose element has only its times. */
  merge?(summary: Summary, element: Arriving): boolean;
}

/** Where a stream stands: how many entries it has taken, and its watermark. */
export type Mark = [sequence: number, watermark: number];

export interface StreamSetup {
  readonly name: string;
  readonly rank: number;
  readonly live: boolean;
  readonly description: SourceDescription;
  readonly mapping: Mapping | undefined;
  readonly sites?: Sites;
  readonly outlet: Outlet<StreamElement>;
  /** Told of each entry that a reader could not use in full. */
  readonly onLate: (entry: Entry, arrival: number) => void;
  readonly onGiven?: (given: Given) => void;
}

export class Stream implements Watermarked {
  readonly name: string;
  readonly rank: number;
  readonly live: boolean;
  readonly lifting: Lifting;
  /** Replaced and never changed, because a reader may leave in the middle of a push. */
  readers: readonly StreamReader[] = [];
  watermark = -Infinity;
  /** How many entries it has taken. */
  sequence = 0;
  /** The arrival of the last entry that it took in this run. */
  latest = -Infinity;
  /** The stream whose clock times it, if another's does. */
  leader: Stream | undefined = undefined;
  /** While a run repeats an earlier one: what its sequencer may not pass for now. */
  limit: Mark | undefined = undefined;
  private readonly holds = new Map<object, Mark>();
  private readonly element: Arriving;

  constructor(private readonly setup: StreamSetup) {
    this.name = setup.name;
    this.rank = setup.rank;
    this.live = setup.live;
    this.lifting = new Lifting(setup.description, setup.mapping, setup.live);
    this.element = new Arriving(setup.name, setup.rank, this.lifting);
    this.lifting.passOn(this.isPassedOn);
  }

  get sites(): Sites | undefined {
    return this.setup.sites;
  }

  /** Whether its elements go to a sink. */
  get isPassedOn(): boolean {
    return this.setup.outlet.sinks.length > 0;
  }

  hasReached([sequence, watermark]: Mark): boolean {
    return this.sequence >= sequence && this.watermark >= watermark;
  }

  /** Each holder has one mark at most, and the earliest is the limit. */
  hold(holder: object, mark: Mark | undefined): void {
    if (mark === undefined) this.holds.delete(holder);
    else this.holds.set(holder, mark);
    this.limit = [...this.holds.values()].sort((a, b) => a[0] - b[0] || (a[1] < b[1] ? -1 : 1))[0];
  }

  /** Before its first entry. One scope is enough to set its blank nodes apart, so the first stays. */
  scopeLabels(scope: string): void {
    this.element.labelScope ||= scope;
  }

  /** Gives the function that ends it. */
  read(reader: StreamReader): () => void {
    this.readers = [...this.readers, reader];
    return () => {
      this.readers = this.readers.filter((other) => other !== reader);
    };
  }

  /** The entry as its readers would see it, until the next call or push. */
  elementOf(entry: Entry): Arriving {
    this.element.become(entry, entry.time, this.sequence);
    return this.element;
  }

  /** `arrival` is the entry's time or, if it is late, the watermark that it came behind. It never goes back. */
  push(entry: Entry, arrival: number): void {
    const { element, readers } = this;
    const { outlet, onLate } = this.setup;
    if (entry.slice !== undefined) {
      this.mergeSlice(entry.slice, entry);
      return;
    }
    element.become(entry, arrival, this.sequence++);
    this.watermark = this.latest = arrival;
    const { summary, given } = entry;
    if (given !== undefined) {
      this.setup.onGiven?.(given);
      return;
    }
    if (summary !== undefined) {
      if (!this.merge(summary, entry)) onLate(entry, arrival);
      return;
    }
    const isPassedOn = outlet.sinks.length > 0;
    this.lifting.passOn(isPassedOn);
    if (isPassedOn) {
      outlet.write({ stream: this.name, name: element.name, time: element.time, arrival, triples: element.triples });
    }
    let inTime = true;
    for (let i = 0; i < readers.length; i++) inTime = readers[i].add(element) && inTime;
    if (!inTime) onLate(entry, arrival);
  }

  private mergeSlice({ count, oldest, newest, panes }: Slice, entry: Entry): void {
    for (const { time, summary } of panes) {
      this.element.become({ ...entry, time }, time, this.sequence);
      for (const reader of this.readers) reader.merge?.(summary, this.element);
    }
    this.sequence += count;
    this.watermark = oldest;
    this.latest = newest;
  }

  /** Gives false if it came too late for something. What other sites send may be damaged, or only tell the time. */
  private merge(summary: Summary, entry: Entry): boolean {
    const { sites } = this;
    if (sites !== undefined && summary.groups.length === 0) this.sequence--;
    try {
      return !this.readers.map((reader) => reader.merge?.(summary, this.element)).includes(false);
    } catch (thrown) {
      if (sites === undefined || !(thrown instanceof DamagedError)) throw thrown;
      sites.refuse(entry, thrown.reason);
      return true;
    }
  }
}
