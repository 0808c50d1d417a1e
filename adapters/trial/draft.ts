/**
 * A query that is not registered, read as a registration would be and matched with the server's streams.
 *
 * Invariant: a draft is only ever given to an engine of its own, so the server's plans and checkpoints never know of it.
 */
import { UsageError } from '../../engine/errors.ts';
import type { WindowDeclaration } from '../../engine/language/algebra.ts';
import { Engine } from '../../engine/runtime/engine.ts';
import type { EngineOptions, QueryOptions } from '../../engine/runtime/options.ts';
import { blameRequest, type Entry } from '../hub/entry.ts';
import type { Hub } from '../hub/hub.ts';
import type { Pipeline } from '../pipeline/description.ts';
import { WALL_CLOCK } from '../pipeline/job.ts';
import { listNames } from '../pipeline/query-names.ts';
import { withReasoning } from '../pipeline/reasoning.ts';

export interface Draft {
  /** Of this query alone. */
  readonly pipeline: Pipeline;
  readonly options: QueryOptions;
  readonly windows: readonly WindowDeclaration[];
  /** Each once. */
  readonly reads: readonly Entry[];
  readonly warnings: readonly string[];
}

/** What messages call the text. */
const LABEL = 'draft';
/** No registered name has a blank. */
const NAME = 'the draft';

/** `written` is a registration. Where its results would go plays no part. */
export async function draftOf(hub: Hub, written: Readonly<Record<string, unknown>>): Promise<Draft> {
  const { to: _to, since: _since, inconsistencies: _inconsistencies, ...own } = written;
  const warnings: string[] = [];
  const part = hub.partOf({ kind: 'query', name: LABEL, written: own });
  const pipeline = await withReasoning(part.pipeline, (warning) => warnings.push(warning)).catch(blameRequest);
  const [{ query, origin, reportEmpty, keyExpiry, reasoning }] = pipeline.queries;
  const { text, file, windows } = query;
  const entries = new Map(
    windows.map(({ stream, at }) => [stream, entryOf(hub, part.reads?.get(stream) ?? stream, at)]),
  );
  const reads = new Map([...entries].map(([stream, { name }]) => [stream, name]));
  return {
    pipeline,
    options: { name: NAME, text, file, origin, reportEmpty, keyExpiry, reasoning, reads, lenient: true },
    windows,
    reads: [...new Set(entries.values())],
    warnings: [...query.warnings, ...warnings],
  };
}

/** It has the server's functions, data and limits, and writes nowhere. */
export function engineFor(hub: Hub, options: EngineOptions, onFailure: (thrown: unknown) => void): Engine {
  const serving = { limits: hub.serving.limits, onFailure: ({ thrown }: { thrown: unknown }) => onFailure(thrown) };
  return new Engine({ functions: hub.pipeline.functions, data: hub.data, clock: WALL_CLOCK, serving, ...options });
}

/** A query's results are also a stream under the name after its `REGISTER`. */
function entryOf(hub: Hub, name: string, at: WindowDeclaration['at']): Entry {
  const running = hub.list().filter(({ handle }) => handle !== undefined);
  const found =
    running.find((entry) => entry.name === name) ??
    running.find((entry) => entry.kind === 'query' && entry.handle?.query.name === name);
  if (found !== undefined) return found;
  const known =
    running.length === 0 ? 'declare it first' : `the streams are ${listNames(running.map((one) => one.name))}`;
  throw new UsageError(`there is no stream <${name}>; ${known}`, at);
}
