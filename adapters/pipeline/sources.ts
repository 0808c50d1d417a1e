/** Makes each stream's source and reads its mapping. Nothing here reads a stream's data. */
import { QuadrillError, UsageError } from '../../engine/errors.ts';
import type { Mapping } from '../../engine/mapping/model.ts';
import type { StreamOptions } from '../../engine/runtime/options.ts';
import type { Source } from '../../engine/runtime/source.ts';
import type { Surroundings } from './adapter.ts';
import { type Pipeline, STORE, type StreamDescription } from './description.ts';
import { allTargets } from './destinations.ts';
import { pathOf, pathsIn, STANDARD, schemeOf } from './locations.ts';
import { streamsOf } from './query-names.ts';
import { asRead, withoutWaiting } from './requests.ts';
import { adapterFor } from './schemes.ts';

export async function streamsToRun(pipeline: Pipeline, surroundings: Surroundings): Promise<StreamOptions[]> {
  const [first, second] = pipeline.streams.filter(({ from }) => from.includes(STANDARD));
  if (second !== undefined) {
    throw new UsageError(
      `<${first.name}> and <${second.name}> both read standard input; give one of them a file`,
      second.at,
    );
  }
  const replay = pipeline.streams.some(isReplayed) ? new (await import('../replay/replay.ts')).Replay() : undefined;
  const streams: StreamOptions[] = [];
  for (const stream of pipeline.streams) {
    const { name, lateness, idle, clock } = stream;
    const mapping = await mappingOf(stream, pipeline, surroundings.warn);
    let source = withoutWaiting(await sourceOf(asRead(stream), pipeline, surroundings), stream, pipeline);
    if (source.live || stream.deduplicate !== undefined)
      source = (await import('../deduplication/source.ts')).deduplicated(source, stream);
    streams.push({
      name,
      lateness,
      idle,
      clock,
      mapping,
      source:
        replay !== undefined && isReplayed(stream)
          ? Object.assign(replay.of(recording(stream, source), stream), { slicedOnWorkers: 'it is replayed' })
          : source,
    });
  }
  return streams;
}

function isReplayed({ speed, loop = 1 }: StreamDescription): boolean {
  return speed !== undefined || loop > 1;
}

function recording({ name, from, follow, speed, at }: StreamDescription, source: Source): Source {
  if (!source.live && !from.includes(STANDARD)) return source;
  const advice = follow ? 'leave out either that or follow' : 'save it to a file, and replay that';
  throw new UsageError(
    `${speed === undefined ? 'loop' : 'speed'} is for recordings, but the stream <${name}> is live; ${advice}`,
    at,
  );
}

/** Looks at the start of local files, and waits for no live source. What cannot be seen is assumed. */
export async function streamsToExplain(pipeline: Pipeline, surroundings: Surroundings): Promise<StreamOptions[]> {
  const { assumedSource } = await import('./assumed-source.ts');
  const streams: StreamOptions[] = [];
  for (const stream of pipeline.streams) {
    const { name, lateness, idle, clock } = stream;
    const mapping = await mappingOf(stream, pipeline);
    const readers = pipeline.queries.map(({ query }) => query).filter((query) => streamsOf(query).includes(name));
    const real = stream.from.length > 0 ? await sourceOf(asRead(stream), pipeline, surroundings) : undefined;
    const live = real?.live ?? false;
    const seen = real !== undefined && !live && (await canDescribe(real, surroundings.warn));
    streams.push({
      name,
      lateness,
      idle,
      clock,
      mapping,
      source: seen
        ? real
        : { ...assumedSource(stream, mapping, readers, live), parsedOnWorkers: real?.parsedOnWorkers },
    });
  }
  return streams;
}

async function canDescribe(source: Source, warn: (message: string) => void): Promise<boolean> {
  try {
    await source.describe();
    return true;
  } catch (error) {
    if (!(error instanceof QuadrillError)) throw error;
    warn(`${error.message} (the plan is made without this input)`);
    return false;
  }
}

async function sourceOf(stream: StreamDescription, pipeline: Pipeline, surroundings: Surroundings): Promise<Source> {
  if (stream.source !== undefined) return stream.source((other) => sourceOf(other, pipeline, surroundings));
  if (stream.sites !== undefined)
    return (await import('../edge/source.ts')).summarySource(stream, pipeline, surroundings);
  if (stream.objects !== undefined) return (await import('./object-source.ts')).objectSource(stream, stream.objects);
  const adapters = await Promise.all(stream.from.map((location) => adapterFor(location, stream.at)));
  if (new Set(adapters).size !== 1) {
    const found = [...new Set(stream.from.map(schemeOf))].join(' and ') || 'none';
    throw new UsageError(`the stream <${stream.name}> needs locations of one kind, and has ${found}`, stream.at);
  }
  if (stream.includeRejects && schemeOf(stream.from[0]) === 'file') {
    const { lineSource } = await import('../message/line-source.ts');
    return lineSource(stream.from.map(pathOf), { ...stream, directory: pipeline.directory });
  }
  const source = adapters[0].source(stream, pipeline, surroundings);
  const isPipe = source.live && schemeOf(stream.from[0]) === 'file';
  if (
    isPipe &&
    stream.mayBeEmpty &&
    stream.mapping === undefined &&
    (stream.format === 'json' || stream.format === 'csv')
  )
    return (await import('../edge/silent-pipe.ts')).silentPipe(source);
  if (!stream.follow || source.live) return source;
  const targets = allTargets(pipeline).flatMap(({ location }) => (location === STORE ? [] : location));
  const outputs = pathsIn([...targets, ...(pipeline.rejects === undefined ? [] : [pipeline.rejects])]);
  const { followedSource } = await import('../replay/follow.ts');
  return followedSource(stream.from.map(pathOf), { ...stream, directory: pipeline.directory, outputs });
}

export async function mappingOf(
  { mapping, mappingText: text, checkTable, tableCopies }: StreamDescription,
  { functions }: Pipeline,
  onWarning?: (message: string) => void,
): Promise<Mapping | undefined> {
  return mapping === undefined
    ? undefined
    : (await import('../lift/load.ts')).loadMapping(mapping, { functions, onWarning, text, checkTable, tableCopies });
}
