/** "Why?" for a continuous query: reads its streams until the window is found. Nothing is written anywhere. */

import { QuadrillError, UsageError } from '../../engine/errors.ts';
import { NEVER_MATCHES } from '../../engine/plan/passes/place-triples.ts';
import type { Engine } from '../../engine/runtime/engine.ts';
import { type DeclaredQuery, producerOf } from '../../engine/runtime/network/declarations.ts';
import { elementsOf } from '../../engine/runtime/query/result-elements.ts';
import type { StreamElement } from '../../engine/runtime/sink.ts';
import type { Pipeline, QueryDescription } from '../pipeline/description.ts';
import { nameOf } from '../pipeline/inconsistencies.ts';
import { Job, type JobOptions } from '../pipeline/job.ts';
import { streamsOf } from '../pipeline/query-names.ts';
import { overridden } from '../settings/reasoning.ts';
import { ElementMerge } from '../verify/element-merge.ts';
import type { Due, Schedule } from '../verify/schedule.ts';
import { prefixesIn } from './file-prefixes.ts';
import { pastStream } from './past-streams.ts';
import type { Proof } from './proof-types.ts';
import { Prover } from './prover.ts';
import { readQuestion } from './question.ts';
import { noWindowAt, reaches, scheduleOf } from './windows.ts';

export interface Inquiry extends Pick<JobOptions, 'onWarning' | 'onReject'> {
  readonly triple: string;
  /** It may be left out where the pipeline has one query. */
  readonly name?: string;
  /** By default, the first window in which the triple holds. */
  readonly at?: number;
  /** Whether live streams are read from the store, and files only as far as they go now. */
  readonly onlyPast?: boolean;
  readonly signal?: AbortSignal;
}

export async function whyOnStreams(whole: Pipeline, inquiry: Inquiry): Promise<Proof> {
  const { triple, at, signal, onWarning, onReject } = inquiry;
  const asked = queryNamed(whole, inquiry.name);
  const { query, reasoning, origin, reportEmpty } = asked;
  const files = prefixesIn({ ...whole, reasonWith: overridden(whole.reasonWith, asked.reasonWith) });
  const question = readQuestion(triple, { ...files, ...query.prefixes }, query.base);
  const schedule = scheduleOf(query, origin, reportEmpty);
  const found = new AbortController();
  let [proof, windows] = [undefined as Proof | undefined, 0];
  const observe: JobOptions['observe'] = ({ engine, data }) => {
    const prover = new Prover({ question, reasoning, functions: whole.functions, data, query });
    const look = (due: Due): Proof | undefined => {
      windows++;
      if (at === undefined) return [prover.inWindow(due)].find(({ holds }) => holds);
      if (!reaches(due, at)) return undefined;
      return due.start > at ? prover.denial(noWindowAt(at)) : prover.inWindow(due);
    };
    const take = (dues: Iterable<Due>): void => {
      for (const due of dues) proof ??= look(due);
      if (proof !== undefined) found.abort();
    };
    const end = (): void => {
      take(schedule.finish());
      const searched = windows === 1 ? 'the one window' : `all ${windows} windows`;
      proof ??= prover.denial(at === undefined ? `it was looked for in ${searched}` : noWindowAt(at));
    };
    follow(engine, engine.queries[0], schedule, take, end);
  };
  const part = feeding(asked, whole, inquiry.onlyPast === true);
  // The query runs without its rules here, so a pattern that only they can match is no fault.
  const warn = (message: string): void => {
    if (reasoning === undefined || !message.includes(NEVER_MATCHES)) onWarning?.(message);
  };
  const job = new Job(part, { onWarning: warn, onReject, observe });
  await job.run(AbortSignal.any([found.signal, ...(signal ? [signal] : [])]));
  if (proof === undefined) throw new QuadrillError('stopped before the window was found');
  return proof;
}

function queryNamed({ queries }: Pipeline, name: string | undefined): QueryDescription {
  const own = queries.filter(({ accompanies }) => accompanies === undefined);
  const found = name === undefined && own.length === 1 ? own[0] : own.find((one) => nameOf(one) === name);
  if (found !== undefined) return found;
  if (own.length === 0) throw new UsageError('the pipeline has no query');
  const problem = name === undefined ? 'name one of the queries' : `there is no query "${name}"; the queries are`;
  throw new UsageError(`${problem}: ${own.map(nameOf).join(', ')}`);
}

/** The query, which comes first and need not reason itself, and only what it reads. */
function feeding(asked: QueryDescription, whole: Pipeline, onlyPast: boolean): Pipeline {
  const queries = new Set([asked]);
  const streams = new Set<string>();
  for (const { query } of queries) {
    for (const stream of streamsOf(query)) {
      streams.add(stream);
      for (const one of whole.queries)
        if (nameOf(one) === stream || (one.query.name === stream && !one.accompanies)) queries.add(one);
    }
  }
  const silent = { to: [], retention: undefined };
  return {
    ...whole,
    rejects: undefined,
    checkpoint: 'off',
    workers: undefined,
    streams: whole.streams
      .filter(({ name }) => streams.has(name))
      .map((stream) => ({ ...(onlyPast ? pastStream(stream, whole) : stream), ...silent })),
    queries: [...queries].map((one) => ({ ...one, ...silent, reasoning: one === asked ? undefined : one.reasoning })),
  };
}

function follow(
  engine: Engine,
  reader: DeclaredQuery,
  schedule: Schedule,
  take: (dues: Iterable<Due>) => void,
  end: () => void,
): void {
  const read = new Map(reader.query.windows.map((window) => [window.stream, producerOf(reader, window, engine)]));
  const order = [...engine.streams, ...engine.queries];
  const inOrder = [...read].sort(([, a], [, b]) => order.indexOf(a) - order.indexOf(b));
  const merge = new ElementMerge(inOrder.map(([stream]) => stream));
  // Finite sources are read in one time order.
  const isOrdered = inOrder.every(([, producer]) => 'live' in producer && !producer.live);
  const release = (complete: number): void => {
    for (const element of merge.release(complete)) take(schedule.add(element));
  };
  const add = (element: StreamElement): void => {
    merge.add(element);
    release(isOrdered ? element.time : -Infinity);
  };
  for (const [stream, producer] of inOrder) {
    if ('live' in producer) producer.to({ write: add });
    else {
      producer.to({
        write(report) {
          for (const element of elementsOf(report)) add({ ...element, stream, arrival: element.time });
        },
      });
    }
  }
  reader.to({
    write: () => {},
    close(complete) {
      if (!complete) return;
      release(Infinity);
      end();
    },
  });
}
