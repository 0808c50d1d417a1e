/**
 * The partial stages of all the queries on one finite stream, as a worker runs them: entries go in by time, and slices
 * come out. Nothing is scheduled or reported, so a slice may end in the middle of a pane.
 */
import { QuadrillError } from '../errors.ts';
import type { FunctionRegistry } from '../functions/registry.ts';
import type { Field } from '../mapping/record.ts';
import type { PaneChoice } from '../operators/feed.ts';
import type { Division } from '../plan/divide.ts';
import { TimeWindow } from '../time/time-window.ts';
import { NO_PANE } from '../time/window.ts';
import type { Arriving } from './arriving.ts';
import type { ContinuousQuery } from './continuous-query.ts';
import { type Declarations, type DeclaredQuery, declareQuery, declareStream } from './declarations.ts';
import { Network } from './network.ts';
import type { EngineOptions, StreamOptions } from './options.ts';
import { Attention } from './outlet.ts';
import type { Entry } from './source.ts';
import type { Stream, StreamReader } from './stream.ts';
import type { StreamDivision } from './stream-division.ts';
import type { Slice } from './summary.ts';

export class PartialStage {
  private readonly stream: Stream;
  private readonly fillers: readonly PaneFiller[];
  private oldest = Number.NaN;

  /** Throws if a query's plan is not the one that will merge its summaries. */
  constructor(
    input: StreamOptions,
    { description, queries }: Pick<StreamDivision, 'description' | 'queries'>,
    options: EngineOptions & { readonly functions: FunctionRegistry },
  ) {
    const { functions } = options;
    const attention = new Attention();
    const none: Declarations = { streams: [], queries: [] };
    const declared = declareStream(input, none, attention);
    const network = new Network({ options, functions, attention, relay: undefined, onReject: () => {} });
    const added = queries.map((query) => declareQuery(query.options, none, attention, functions));
    network.add({ streams: [declared], queries: added }, [description]);
    this.fillers = network.members.map(({ declared, running }, i) => {
      if (running?.plan.signature !== queries[i].signature || typeof running.plan.division === 'string')
        throw new QuadrillError(`its plan for "${declared.name}" differs`);
      return new PaneFiller(declared, running);
    });
    this.stream = network.inputs.get(declared) as Stream;
    this.stream.readers = this.fillers;
  }

  /** Those that the source must have. */
  get fields(): readonly Field[] {
    return this.stream.lifting.fields;
  }

  /** How many entries it has taken since the last cut. */
  get count(): number {
    return this.stream.sequence;
  }

  push(entry: Entry): void {
    if (this.stream.sequence === 0) this.oldest = entry.time;
    this.stream.push(entry, entry.time);
  }

  /** All since the last cut. The entries of one timestamp must not be parted. */
  cut(): Slice {
    const { stream, oldest, count } = this;
    stream.sequence = 0;
    const panes = this.fillers.flatMap((filler) => filler.take());
    return { count, oldest, newest: stream.latest, panes };
  }
}

class PaneFiller implements StreamReader {
  private window: TimeWindow;
  private filling: number | undefined = undefined;
  private opened: (readonly [pane: number, time: number])[] = [];
  private readonly division: Division;
  private readonly scans: ContinuousQuery['plan']['feeds'][number]['scans'];

  constructor(
    private readonly declared: DeclaredQuery,
    { plan }: ContinuousQuery,
  ) {
    this.division = plan.division as Division;
    this.scans = plan.feeds[0].scans;
    this.window = this.newWindow();
  }

  add(element: Arriving): boolean {
    const pane = this.window.assign(element);
    const { scans } = this;
    if (pane !== this.filling) {
      for (const scan of scans) scan.send();
      for (const group of this.division.groups) group.fill(pane);
      this.filling = pane;
      this.opened.push([pane, element.time]);
    }
    if (pane === NO_PANE) return true;
    // The scans of a divided query are fused, and those choose no panes.
    for (let i = 0; i < scans.length; i++) scans[i].scan(element, undefined as unknown as PaneChoice);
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
        groups: pane === NO_PANE ? [] : this.division.groups.map((group) => group.take(pane)),
      },
    }));
  }

  private newWindow(): TimeWindow {
    const { origin, query } = this.declared;
    const { step, range = Infinity } = query.windows[0].shape as { step: number; range?: number };
    return new TimeWindow({ origin, step, range });
  }
}
