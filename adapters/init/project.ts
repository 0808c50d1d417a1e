/** The files of a first project for a sample: a pipeline, a query and, for CSV and JSON, a mapping. */
import { basename, isAbsolute, relative } from 'node:path';
import { stringify } from 'yaml';
import { instantText } from '../../engine/terms/term.ts';
import type { StreamSettings } from '../settings/stream.ts';
import { rolesOf } from './columns.ts';
import { observationQuery, predicateQuery, rangeFor, STREAM } from './first-query.ts';
import type { Sample } from './sample.ts';
import { sosaMapping } from './sosa-mapping.ts';

export const PIPELINE = 'pipeline.yaml';
const MAPPING = 'mapping.rml.ttl';
const QUERY = 'query.rq';
const OBSERVED = ['madeBySensor', 'observedProperty', 'hasSimpleResult'].map(
  (name) => `http://www.w3.org/ns/sosa/${name}`,
);

const ADVICE = `# Run this with: quadrill run ${PIPELINE}
# A stream may also have "follow: true" to read its file as it grows, or "speed: 60" to replay an hour in a minute.
# With "store: data" at the top, and "store" among the targets, results are kept.
`;

/** Each file's text, by its name in `directory`. */
export function projectFor(
  file: string,
  { settings, entries, columns }: Sample,
  directory: string,
): Map<string, string> {
  const roles = rolesOf(columns, settings);
  const isMapped = roles.results.length > 0;
  const triples = entries.flatMap((entry) => entry.triples ?? []);
  const isSosa = OBSERVED.every((iri) => triples.some((triple) => triple[1].value === iri));
  const isNumeric =
    roles.results.some(({ type }) => type === 'decimal' || type === 'double') ||
    triples.some(([, predicate, object]) => predicate.value === OBSERVED[2] && object.isNumeric);
  const range = rangeFor(entries);
  const stream = {
    from: pathFrom(directory, file),
    ...written(settings, directory),
    mapping: isMapped ? MAPPING : undefined,
  };
  const pipeline = { streams: { [STREAM]: stream }, queries: { summary: { file: QUERY, to: ['-'] } } };
  const files = new Map([[PIPELINE, ADVICE + stringify(pipeline, literally, { lineWidth: 0, blockQuote: false })]]);
  if (isMapped) files.set(MAPPING, sosaMapping(roles, basename(file).replace(/(?<=.)\.\w+(?:\.gz)?$/, '')));
  return files.set(QUERY, isMapped || isSosa ? observationQuery(range, isNumeric) : predicateQuery(range));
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
