/**
 * The partial stages of all the queries on one finite stream, as a worker runs them: entries go in by time, and slices
 * come out. Nothing is scheduled or reported, so a slice may end in the middle of a pane.
 */

import { QuadrillError } from '../../errors.ts';
import type { PaneChoice } from '../../operators/feed.ts';
import type { Slicing } from '../../plan/split/slicing.ts';
import type { Term } from '../../terms/term.ts';
import { TimeWindow } from '../../time/time-window.ts';
import { NO_PANE } from '../../time/window.ts';
import { Attention } from '../attention.ts';
import type { DeclaredQuery } from '../network/declarations.ts';
import { type FedSetup, type FedStream, fedNetwork } from '../network/fed-network.ts';
import type { ContinuousQuery } from '../query/continuous-query.ts';
import type { Entry } from '../source.ts';
import type { Arriving } from '../stream/arriving.ts';
import type { Stream, StreamReader } from '../stream/stream.ts';
import type { StreamDivision } from './stream-division.ts';
import type { Slice } from './summary.ts';

export class PartialStage {
  private readonly stream: Stream;
  private readonly fillers: readonly PaneFiller[];
  private oldest = Number.NaN;
  /** How many entries it had taken at the last cut. */
  private before = 0;

  /** Throws if a query's plan is not the one that will merge its summaries. */
  constructor(stream: FedStream, queries: StreamDivision['queries'], options: FedSetup['options']) {
    const network = fedNetwork({
      streams: [stream],
      queries: queries.map((query) => query.options),
      options,
      live: false,
      attention: new Attention(),
    });
    this.fillers = network.members.map(({ declared, running }, i) => {
      if (running?.plan.signature !== queries[i].signature || typeof running.plan.slicing === 'string')
        throw new QuadrillError(`its plan for "${declared.name}" differs`);
      return new PaneFiller(declared, running);
    });
    [this.stream] = network.inputs.values();
    this.stream.readers = this.fillers;
  }

  /** Those whose triples the source must give. */
  get predicates(): readonly Term[] | undefined {
    return this.stream.lifting.predicates;
  }

  /** How many entries it has taken since the last cut. */
  get count(): number {
    return this.stream.sequence - this.before;
  }

  push(entry: Entry): void {
    if (this.count === 0) this.oldest = entry.time;
    this.stream.push(entry, entry.time);
  }

  /** All since the last cut. The entries of one timestamp must not be parted, nor those between two binding seams. */
  cut(): Slice {
    const { stream, oldest, count } = this;
    this.before = stream.sequence;
    const panes = this.fillers.flatMap((filler) => filler.take());
    return { count, oldest, newest: stream.latest, panes };
  }
}

class PaneFiller implements StreamReader {
  private window: TimeWindow;
  private filling: number | undefined = undefined;
  private opened: (readonly [pane: number, time: number])[] = [];
  private readonly slicing: Slicing;
  private readonly scans: ContinuousQuery['plan']['feeds'][number]['scans'];
  /** The scans that choose panes are here only where windows do not overlap, and so choose the element's own. */
  private readonly choice: PaneChoice = {
    firstWindow: (arrival) => this.window.firstWindow(arrival),
    lastWindow: (time) => this.window.lastWindow(time),
    choose: () => {},
  };

  constructor(
    private readonly declared: DeclaredQuery,
    { plan }: ContinuousQuery,
  ) {
    this.slicing = plan.slicing as Slicing;
    this.scans = plan.feeds[0].scans;
    this.window = this.newWindow();
  }

  add(element: Arriving): boolean {
    const pane = this.window.assign(element);
    if (pane !== this.filling) this.open(pane, element.time);
    if (pane === NO_PANE) return true;
    const { scans, choice } = this;
    for (let i = 0; i < scans.length; i++) scans[i].scan(element, choice);
    return true;
  }

  /** A gap between windows gets a summary too, which only tells the time. */
  take(): Slice['panes'] {
    for (const scan of this.scans) scan.send();
    this.window = this.newWindow();
    this.filling = undefined;
    return this.opened.splice(0).map(([pane, time]) => ({
      time,
      summary: {
        query: this.declared.name,
        groups: [],
        held: pane === NO_PANE ? [] : this.slicing.holders.map((holder) => holder.take(pane)),
      },
    }));
  }

  private open(pane: number, time: number): void {
    for (const scan of this.scans) scan.send();
    if (this.slicing.needsWholeWindows) for (const scan of this.scans) scan.forget(time);
    for (const holder of this.slicing.holders) holder.fill(pane);
    this.filling = pane;
    this.opened.push([pane, time]);
  }

  private newWindow(): TimeWindow {
    const { origin, query } = this.declared;
    const { step, range = Infinity } = query.windows[0].shape as { step: number; range?: number };
    return new TimeWindow({ origin, step, range });
  }
}
