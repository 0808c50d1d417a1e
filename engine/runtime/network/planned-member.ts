/** A query that is evaluated here: planned on its streams and, where the engine serves, under a guard. */
import type { FunctionRegistry } from '../../functions/registry.ts';
import { graphsNamedIn } from '../../language/named-graphs.ts';
import type { Attention } from '../attention.ts';
import { ContinuousQuery } from '../query/continuous-query.ts';
import { graphsOf } from '../query/static-data.ts';
import { checkSites } from '../split/check-sites.ts';
import type { Relay } from '../split/relay.ts';
import { Guard } from './guard.ts';
import { Member, type MemberSetup } from './member.ts';
import type { OtherModels } from './query-models.ts';

export interface PlannedSetup extends MemberSetup {
  readonly functions: FunctionRegistry;
  readonly attention: Attention;
  readonly relay: Relay | undefined;
  readonly otherModels: OtherModels;
  /** Whether and how a query splits depends on what its streams hold. So on a guess, no split is asked of it. */
  readonly isGuess?: boolean;
}

export class PlannedMember extends Member {
  readonly guard: Guard | undefined;
  readonly missing: readonly string[];
  readonly depth: number;

  constructor(setup: PlannedSetup) {
    super(setup);
    const { declared, streams, since, options, functions, attention, relay, otherModels, isGuess } = setup;
    const { name, query, origin, reportEmpty } = declared;
    const { tune = true, serving, clock } = options;
    const tell = (message: string): void => this.tell(message);
    const { missing, unseen, ...graphs } = graphsOf(
      query.dataset,
      declared.options.data ?? options.data ?? {},
      'hidden',
      graphsNamedIn(query),
    );
    const service = declared.options.service ?? options.service;
    const warn = missing.length > 0 ? () => {} : tell;
    for (const graph of unseen) {
      warn(
        `GRAPH <${graph}> finds nothing: give that graph with --graph or store it, and if the query has a FROM, add FROM NAMED; a window is read with WINDOW`,
      );
    }
    const guard =
      serving &&
      new Guard(serving.limits, clock, (thrown) => {
        if (this.running === undefined) return;
        this.stop();
        this.failure = { thrown };
        serving.onFailure({ kind: 'query', name, thrown });
      });
    const { file, base, prefixes } = query;
    const planOptions = {
      ...graphs,
      functions,
      service,
      tune,
      warn,
      file,
      base,
      prefixes,
      keyExpiry: declared.options.keyExpiry,
      site: declared.options.site,
      reasoning: declared.options.reasoning,
      side: isGuess ? undefined : options.side,
    };
    for (const stream of streams) stream.scopeLabels(declared.options.labelScope ?? '');
    const facts = streams.map(({ lifting }, i) => lifting.factsSince(since[i], declared.options.lenient === true));
    this.running = new ContinuousQuery({
      name,
      query,
      wording: declared.wording,
      origin,
      reportEmpty,
      summariseEvery: declared.options.summariseEvery,
      streams,
      facts,
      guard,
      planOptions,
      attention,
      relay,
      otherModels,
      warn: tell,
    });
    try {
      checkSites(declared, streams, isGuess ? undefined : this.running.plan.division);
    } catch (refusal) {
      this.running.stop();
      throw refusal;
    }
    this.depth = this.running.plan.split?.depth ?? 0;
    this.guard = guard;
    this.missing = missing;
  }

  get watermark(): number {
    return Math.min(...this.streams.map(({ watermark }) => watermark));
  }

  get explanation(): readonly string[] {
    return this.running?.plan.explanation ?? [];
  }

  passWatermark(): void {
    const { results, running } = this;
    if (running === undefined || results.readers.length === 0) return;
    const { watermark } = running;
    const pass = (): void => {
      results.watermark = Math.max(results.watermark, watermark);
    };
    if (this.isAwaited) pass();
    else running.afterSteps(pass);
  }
}
