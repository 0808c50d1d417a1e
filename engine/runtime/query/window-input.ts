/**
 * One window of one query: takes a stream's elements, has the plan's scans turn them into rows, and files those under
 * the window's panes.
 *
 * Invariant: the rows that the scans have emitted and not sent all belong to the pane `filling`.
 */
import { QuadrillError } from '../../errors.ts';
import type { WindowShape } from '../../language/algebra.ts';
import { Bag } from '../../operators/bag.ts';
import type { Incoming, PaneChoice } from '../../operators/feed.ts';
import type { StepContext } from '../../operators/step-context.ts';
import type { Feed } from '../../plan/build/assembly.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Slicing } from '../../plan/split/slicing.ts';
import type { Triple } from '../../terms/row.ts';
import type { Saved } from '../../terms/saved.ts';
import { DamagedError } from '../../terms/shape.ts';
import type { TimeWindow } from '../../time/time-window.ts';
import { type Arrival, NO_PANE, type Window } from '../../time/window.ts';
import type { Attention } from '../attention.ts';
import { mergeSide } from '../split/sides.ts';
import type { Summary } from '../split/summary.ts';
import type { Arriving } from '../stream/arriving.ts';
import type { StreamReader } from '../stream/stream.ts';

/** An element that is held apart, so that a keyed function above the window sees it alone, with its time. */
type Part = readonly [id: number, time: number, late: boolean];

export interface WindowSetup {
  /** The query's name. */
  readonly name: string;
  readonly window: Window;
  readonly shape: WindowShape;
  readonly feed: Feed;
  readonly plan: Plan;
  readonly context: StepContext;
  /** Mixes text into the query's random sequence. */
  readonly seed: (text: string) => void;
  readonly attention: Attention;
}

export class WindowInput implements StreamReader {
  readonly window: Window;
  private readonly feed: Feed;
  private readonly byTriple: boolean;
  /** Whether only a new pane can bring a report nearer. */
  private readonly regular: boolean;
  private readonly keyed: boolean;
  private readonly choice: PaneChoice;
  private filling = NO_PANE;
  private parts = new Map<number, Part[]>();
  /** Where models need it: for each pane that has yet to enter, when its first part arrived. The oldest comes first. */
  private unentered = new Map<number, number>();
  private partCount = 0;
  private started = false;

  constructor(private readonly setup: WindowSetup) {
    const { shape, plan } = setup;
    this.window = setup.window;
    this.feed = setup.feed;
    // The planner gives a scan that chooses its panes to a time window only.
    const timed = setup.window as TimeWindow;
    this.choice = {
      firstWindow: (arrival) => timed.firstWindow(arrival),
      lastWindow: (time) => timed.lastWindow(time),
      choose: (first, last) => {
        const pane = timed.paneOf(first, last);
        if (pane !== this.filling) this.fill(pane);
      },
    };
    this.byTriple = shape.kind === 'count' && shape.unit === 'triples';
    this.regular = shape.kind === 'time' || shape.kind === 'landmark';
    this.keyed = plan.keyedOnArrival || plan.keyedOnEntry;
  }

  add(element: Arriving): boolean {
    // Other data then gets other UUIDs, and the same data the same.
    if (!this.started) this.setup.seed(element.label);
    this.started = true;
    if (this.byTriple) this.addTriples(element);
    else this.take(element);
    return element.time === element.arrival || !(this.keyed || this.window.misses(element));
  }

  merge({ query, groups, routed, held }: Summary, element: Arriving): boolean {
    const { name, plan } = this.setup;
    if (query !== name) return true;
    if (held !== undefined) return this.absorb(element, (plan.slicing as Slicing).holders, held);
    if (routed !== undefined) {
      if (typeof plan.routing === 'string') throw new QuadrillError(`"${name}" cannot merge sides: ${plan.routing}`);
      return mergeSide(routed, element, plan.routing, this.choice);
    }
    if (typeof plan.division === 'string')
      throw new QuadrillError(`"${name}" cannot merge summaries: ${plan.division}`);
    if (groups.length === 0) return true;
    if (groups.length !== plan.division.groups.length)
      throw new DamagedError('the summary was made by another plan; give every layer the same mapping');
    return this.absorb(element, plan.division.groups, groups);
  }

  /** Puts every row so far in its pane. */
  sync(): void {
    for (const scan of this.feed.scans) scan.send();
  }

  /** No element that has yet to enter is in time and earlier than this. */
  get waitingSince(): number {
    return this.unentered.values().next().value ?? Infinity;
  }

  leave(pane: number): void {
    const ids = this.setup.plan.keyedOnEntry ? (this.parts.get(pane) ?? []).map(([id]) => id) : [pane];
    this.parts.delete(pane);
    for (const holder of this.feed.holders) {
      for (const id of ids) holder.leave(id);
      holder.send();
    }
  }

  enter(pane: number): void {
    const { plan, context } = this.setup;
    if (!plan.keyedOnEntry) {
      this.enterHolders(pane);
      return;
    }
    this.unentered.delete(pane);
    for (const [id, time, late] of this.parts.get(pane) ?? []) {
      context.time = time;
      context.late = late;
      context.reporting = false;
      this.enterHolders(id);
    }
    if (!this.feed.slides) this.parts.delete(pane);
  }

  /** Lets the scans drop what no later element can repeat. */
  forget(): void {
    for (const scan of this.feed.scans) scan.forget(this.window.horizon);
  }

  save(): Saved {
    return [this.started, this.partCount, [...this.parts], [...this.unentered]];
  }

  load(saved: Saved): void {
    const [started, partCount, parts, unentered] = saved as [boolean, number, [number, Part[]][], [number, number][]];
    this.unentered = new Map(unentered);
    this.started = started;
    this.partCount = partCount;
    this.parts = new Map(parts);
  }

  private absorb(element: Arriving, holders: Slicing['holders'], taken: readonly Saved[]): boolean {
    const pane = this.window.assign(element);
    if (pane !== NO_PANE) {
      if (pane !== this.filling) this.fill(pane);
      for (const [i, holder] of holders.entries()) holder.absorb(taken[i]);
    }
    return !this.window.misses(element);
  }

  private take(element: Incoming & Arrival): void {
    const pane = this.window.assign(element);
    if (pane === NO_PANE) return;
    if (this.keyed) this.prepareKeyed(element, pane);
    else if (pane !== this.filling || !this.regular) this.fill(pane);
    const { scans } = this.feed;
    for (let i = 0; i < scans.length; i++) scans[i].scan(element, this.choice);
    if (this.keyed) this.sync();
  }

  private prepareKeyed({ time, arrival }: Arrival, pane: number): void {
    const { plan, context } = this.setup;
    context.time = time;
    context.late = time < arrival;
    context.reporting = false;
    if (plan.keyedOnEntry) {
      const part: Part = [this.partCount++, time, time < arrival];
      if (this.parts.get(pane)?.push(part) === undefined) this.parts.set(pane, [part]);
      const isAwaited = plan.trainsOnEntry || plan.models.reads !== undefined;
      if (isAwaited && !this.unentered.has(pane)) this.unentered.set(pane, arrival);
      this.fill(part[0]);
    } else if (pane !== this.filling || !this.regular) this.fill(pane);
  }

  private fill(pane: number): void {
    this.sync();
    this.filling = pane;
    for (const holder of this.feed.holders) holder.fill(pane);
    this.setup.attention.time = -Infinity;
  }

  private enterHolders(id: number): void {
    for (const holder of this.feed.holders) {
      holder.enter(id);
      holder.send();
    }
  }

  /** `[TRIPLES n]` takes each distinct triple as an element. */
  private addTriples({ time, arrival, rank, order, name, label, triples }: Arriving): void {
    for (const triple of Bag.of(triples).rows as Triple[]) {
      this.take({ time, arrival, rank, order, name, label, record: undefined, triples: [triple] });
    }
  }
}
