/** The files of a first project for a sample: a pipeline, a live one, a query and, for CSV and JSON, a mapping. */
import { basename, isAbsolute, relative } from 'node:path';
import { stringify } from 'yaml';
import { formatDuration } from '../../engine/language/duration.ts';
import { instantText } from '../../engine/terms/term.ts';
import type { StreamSettings } from '../settings/stream.ts';
import { doubtsOf, findingsOf } from './findings.ts';
import { observationQuery, predicateQuery, STREAM } from './first-query.ts';
import { type Rhythm, rhythmOf } from './rhythm.ts';
import { rolesOf } from './roles.ts';
import type { Sample } from './sample.ts';
import { sosaMapping } from './sosa-mapping.ts';

export const PIPELINE = 'pipeline.yaml';
export const LIVE = 'live.yaml';
const MAPPING = 'mapping.rml.ttl';
const QUERY = 'query.rq';
const OBSERVED = ['madeBySensor', 'observedProperty', 'hasSimpleResult'].map(
  (name) => `http://www.w3.org/ns/sosa/${name}`,
);

/** So many windows of an endless replay are kept: an hour of it. */
const KEPT_STRIDES = 3600;
/** A file that has missed so many of its usual entries is idle. */
const IDLE_GAPS = 3;
const LEAST_IDLE = 5000;

const ADVICE = {
  once: `# The whole file at once: quadrill run ${PIPELINE}
# Results are printed. With "store: data" here, they are kept in that folder instead.
`,
  replay: `# A live chart, a WebSocket and a SPARQL endpoint: quadrill serve ${LIVE}
# The file is replayed at about one window a second, and then again and again with later times.
# For a file that is still being written, put "follow: true" in place of speed and loop.
`,
  follow: `# A live chart, a WebSocket and a SPARQL endpoint: quadrill serve ${LIVE}
# The file is read as it grows. With "store: data" here, the results outlast the server.
`,
};

export interface Project {
  /** Each file's text, by its name in the project's folder. */
  readonly files: ReadonlyMap<string, string>;
  /** What was found in the sample, by subject. */
  readonly findings: Readonly<Record<string, string>>;
  readonly warnings: readonly string[];
}

export function projectFor(file: string, sample: Sample, directory: string, follows: boolean): Project {
  const { settings, entries, columns } = sample;
  const roles = rolesOf(columns, settings);
  const isMapped = roles.results.length > 0;
  const triples = entries.flatMap((entry) => entry.triples ?? []);
  const isSosa = OBSERVED.every((iri) => triples.some((triple) => triple[1].value === iri));
  const isNumeric =
    roles.results.some(({ type }) => type === 'decimal' || type === 'double') ||
    triples.some(([, predicate, object]) => predicate.value === OBSERVED[2] && object.isNumeric);
  const rhythm = rhythmOf(entries, roles.sensor);
  const range = formatDuration(rhythm.range);
  const stream = {
    from: pathFrom(directory, file),
    ...written(settings, directory),
    mapping: isMapped ? MAPPING : undefined,
  };
  const files = new Map([
    [PIPELINE, ADVICE.once + pipelineText(stream)],
    [LIVE, follows ? followed(stream, rhythm) : replayed(stream, rhythm)],
  ]);
  if (isMapped) files.set(MAPPING, sosaMapping(roles, basename(file).replace(/(?<=.)\.\w+(?:\.gz)?$/, '')));
  files.set(QUERY, isMapped || isSosa ? observationQuery(range, isNumeric) : predicateQuery(range));
  const warnings = [...sample.warnings, ...doubtsOf(roles).map((doubt) => `${file}: ${doubt}`)];
  return { files, findings: findingsOf(roles, entries[0].time, rhythm), warnings };
}

function replayed(stream: object, { stride }: Rhythm): string {
  const retention = formatDuration(KEPT_STRIDES * stride);
  return ADVICE.replay + pipelineText({ ...stream, speed: stride / 1000, loop: true }, { retention });
}

function followed(stream: object, { gap }: Rhythm): string {
  const idle = IDLE_GAPS * gap > LEAST_IDLE ? formatDuration(1000 * Math.ceil((IDLE_GAPS * gap) / 1000)) : undefined;
  return ADVICE.follow + pipelineText({ ...stream, follow: true, idle });
}

function pipelineText(stream: object, query: object = {}): string {
  const pipeline = { streams: { [STREAM]: stream }, queries: { summary: { file: QUERY, ...query } } };
  return stringify(pipeline, literally, { lineWidth: 0, blockQuote: false });
}

function written({ interval, start, contexts, ...others }: StreamSettings, directory: string): object {
  return {
    ...others,
    interval: interval === undefined ? undefined : interval % 1000 === 0 ? `${interval / 1000}s` : `${interval}ms`,
    start: start === undefined ? undefined : instantText(start),
    contexts: contexts?.map((context) => context.replace(/(?<==)[^=]+$/, (copy) => pathFrom(directory, copy))),
  };
}

/** Two names would mean something other than a file. */
function pathFrom(directory: string, path: string): string {
  const near = isAbsolute(path) ? path : relative(directory, path);
  return near === '-' || near === 'http' ? `./${near}` : near;
}

/** Keeps a pipeline from taking part of a name for an environment variable. */
function literally(_key: unknown, value: unknown): unknown {
  return typeof value === 'string' ? value.replace(/\$\{/g, (opening) => `$${opening}`) : value;
}
