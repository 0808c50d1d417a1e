/** The keys of a pipeline file that make it a site, a middle layer or a centre, and what they may not be used with. */
import { UsageError } from '../../engine/errors.ts';
import type { Query } from '../../engine/language/algebra.ts';
import { formatDuration } from '../../engine/language/duration.ts';
import type { Pipeline, QueryDescription, StreamDescription } from '../pipeline/description.ts';
import { nameOf } from '../pipeline/inconsistencies.ts';
import { schemeOf } from '../pipeline/locations.ts';
import { streamsOf } from '../pipeline/query-names.ts';
import type { PipelineFile } from '../pipeline/schema.ts';
import type { Placed } from '../pipeline/yaml-document.ts';
import { durationOf } from '../settings/values.ts';
import { queryDigest, SITE_NAME } from './bulletin.ts';

export interface MergedQuery {
  readonly name: string;
  readonly digest: string;
  readonly origin: number;
  /** Defined in a middle layer. */
  readonly every: number | undefined;
  /** The sizes that a site's window must divide, each with what messages call it. */
  readonly sizes: readonly (readonly [what: string, size: number])[];
}

/** What a stream of summaries takes. */
export interface Expected {
  readonly sites: readonly string[];
  readonly wait: number;
  readonly queries: readonly MergedQuery[];
}

const DEFAULT_WAIT = 30_000;
const CARRIERS = /^(?:kafka|mqtts?|wss?)$/;
const NOT_WITH_SITES = ['lateness', 'idle', 'clock', 'deduplicate', 'follow', 'speed', 'loop', 'to'] as const;
const NOT_WITH_SITE = ['reportEmpty', 'bare', 'retention'] as const;

type Fault = (key: string, reason: string) => UsageError;

/** The pipeline's streams and queries are the file's, in the same order. */
export function withEdge(pipeline: Pipeline, written: PipelineFile, document: Placed): Pipeline {
  const faultIn =
    (...path: string[]): Fault =>
    (key, reason) =>
      new UsageError(`${path.join('.')}: ${reason}`, document.placeOf([...path, key]));
  const streams = Object.entries(written.streams).map(([name, stream], i) =>
    withSites(pipeline.streams[i], stream, faultIn('streams', name)),
  );
  const queries = Object.entries(written.queries ?? {}).map(([name, query], i) =>
    withSite(pipeline.queries[i], query, faultIn('queries', name)),
  );
  const read = queries.flatMap(({ site, query }) => (site === undefined ? [] : streamsOf(query)));
  return {
    ...pipeline,
    streams: streams.map((stream) => ({ ...stream, mayBeEmpty: read.includes(stream.name) })),
    queries,
  };
}

export function expectedOf(
  { name, sites = [], wait = DEFAULT_WAIT, at }: StreamDescription,
  pipeline: Pipeline,
): Expected {
  const readers = pipeline.queries.filter(({ query }) => streamsOf(query).includes(name));
  const queries = readers.map((reader): MergedQuery => {
    const { query, origin = 0, site } = reader;
    const sizes = site === undefined ? sizesOf(query) : [['the "every" of this layer', site.every] as const];
    return { name: nameOf(reader), digest: queryDigest(query.text), origin, every: site?.every, sizes };
  });
  if (queries.length === 0) throw new UsageError(`no query reads <${name}>; give it the query that the sites run`, at);
  if (new Set(queries.map(({ digest }) => digest)).size < queries.length)
    throw new UsageError(`two queries on <${name}> have the same text; give one of them both destinations`, at);
  return { sites, wait, queries };
}

/** Why a site's windows of that size cannot be merged, if they cannot. */
export function misfitOf(every: number, sizes: MergedQuery['sizes']): string | undefined {
  const [what, size] = sizes.find(([, size]) => size % every !== 0) ?? [];
  if (size === undefined) return undefined;
  return `a window of ${formatDuration(every)} does not divide ${what}, ${formatDuration(size)}, so a summary would lie across an edge`;
}

function sizesOf({ windows: [{ shape }] }: Query): MergedQuery['sizes'] {
  if (shape.kind !== 'time' && shape.kind !== 'landmark') return [];
  const step = ["the query's step", shape.step] as const;
  return shape.kind === 'time' ? [["the query's range", shape.range], step] : [step];
}

function withSites(
  stream: StreamDescription,
  written: PipelineFile['streams'][string],
  fault: Fault,
): StreamDescription {
  if (written.sites === undefined) {
    if (written.wait !== undefined) throw fault('wait', '"wait" is for a stream with "sites"');
    return stream;
  }
  const sites = [written.sites].flat().flatMap((text) =>
    String(text)
      .trim()
      .split(/\s*,\s*/),
  );
  for (const [i, site] of sites.entries()) {
    checkName(site, 'sites', fault);
    if (sites.indexOf(site) < i) throw fault('sites', `the site "${site}" is named twice`);
  }
  const other = NOT_WITH_SITES.find((key) => written[key] !== undefined);
  if (other !== undefined) throw fault(other, `"${other}" is for records, and a stream with "sites" holds summaries`);
  if (stream.from.length > 1 || !CARRIERS.test(schemeOf(stream.from[0])))
    throw fault('from', 'summaries come from one kafka:, mqtt: or ws: URL');
  return { ...stream, sites, wait: lengthOf(written.wait, 'wait', fault) };
}

function withSite(
  query: QueryDescription,
  written: NonNullable<PipelineFile['queries']>[string],
  fault: Fault,
): QueryDescription {
  const { site, disjoint = false } = written;
  if (site === undefined) {
    const other = (['every', 'disjoint'] as const).find((key) => written[key] !== undefined);
    if (other !== undefined) throw fault(other, `"${other}" is for a query with a "site"`);
    return query;
  }
  checkName(String(site), 'site', fault);
  const other = NOT_WITH_SITE.find((key) => written[key] !== undefined);
  if (other !== undefined) throw fault(other, `"${other}" is for reports, which only the centre makes`);
  const [target, ...others] = query.to ?? [];
  if (target === undefined || others.length > 0 || !CARRIERS.test(schemeOf(target.location)))
    throw fault('to', 'a site sends its summaries "to" one kafka:, mqtt: or ws: URL');
  const sizes = sizesOf(query.query);
  const every = lengthOf(written.every, 'every', fault) ?? sizes.map(([, size]) => size).reduce(commonDivisor, 0);
  const misfit = misfitOf(every, sizes);
  if (misfit !== undefined) throw fault('every', misfit);
  // With no sizes, the engine tells why the query does not divide.
  return { ...query, to: [], site: { name: String(site), every: every || 1, disjoint, target } };
}

function checkName(name: string, key: string, fault: Fault): void {
  if (!SITE_NAME.test(name))
    throw fault(key, `${JSON.stringify(name)} is no name for a site; use up to 64 letters, digits and _ . : -`);
}

function lengthOf(written: string | number | undefined, key: string, fault: Fault): number | undefined {
  if (written === undefined) return undefined;
  if (Number.isFinite(Number(written))) throw fault(key, `"${key}" needs a unit; write one such as 10s`);
  const length = durationOf(written, key, fault(key, '').place) as number;
  if (!Number.isSafeInteger(length) || length <= 0) throw fault(key, `"${key}" must be at least 1ms`);
  return length;
}

function commonDivisor(a: number, b: number): number {
  return b === 0 ? a : commonDivisor(b, a % b);
}
