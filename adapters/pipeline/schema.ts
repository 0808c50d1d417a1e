/** The form of a pipeline file. docs/pipeline.schema.json is made from it, and a test keeps the two equal. */

import { z } from 'zod';
import { RULE_SETS } from '../settings/reasoning.ts';
import { type SettingKey, STREAM_SETTINGS } from '../settings/stream.ts';

const text = z.string().min(1);
const texts = z.union([text, z.array(text)], { error: 'must be a text or a list of texts' });
const instant = z.union([text, z.number()], { error: 'must be a time such as 2022-05-01T00:00:00Z' });
/** Text too, because that is what the environment gives. */
export const truth = z.union([z.boolean(), z.stringbool()], { error: 'must be true or false' });

const span = z.union([text, z.number()], { error: 'must be a duration such as 30d' }).optional();
const siteName = z.union([text, z.number()], { error: 'must be a name' });
const retention = span.describe('How much event time the store keeps, such as 30d. By default, all.');

/** Their values are checked as they are read, by the same rules as flags and the library's options. */
const settings = Object.fromEntries(
  STREAM_SETTINGS.map(([key, { kind, help }]) => [
    key,
    z
      .unknown()
      .optional()
      .meta({ description: help, ...kind.schema }),
  ]),
) as Record<SettingKey, z.ZodOptional<z.ZodUnknown>>;

const stream = z.strictObject({
  from: z
    .union([text, z.array(text).min(1)], { error: 'must be a location or a list of locations' })
    .describe('Files or globs, or "-" for standard input.'),
  ...settings,
  sites: z
    .union([siteName, z.array(siteName).min(1)], { error: 'must be a name or a list of names' })
    .optional()
    .describe('The sites whose summaries this stream holds, in place of records.'),
  wait: span.describe('With "sites": how long a window waits for a site that is behind. 30s by default.'),
  to: texts.optional().describe('Where the lifted elements go: "store", a file, a URL, or "-" for standard output.'),
  retention,
});

const reasoning = {
  reason: z
    .enum(RULE_SETS, { error: `must be one of ${RULE_SETS.join(', ')}` })
    .optional()
    .describe('The built-in rule set. By default owl-rl where there is an ontology and no rules, or else none.'),
  ontology: texts.optional().describe('RDF files with axioms, or the IRIs of built-in vocabularies.'),
  rules: texts.optional().describe('Files with rules, in N3 or as SPARQL CONSTRUCT queries.'),
  deriveLimit: z
    .union([text, z.number()], { error: 'must be a whole number such as 1000000' })
    .optional()
    .describe('How many triples rules that make new terms may derive for one report. 1000000 by default.'),
};

const query = z.strictObject({
  file: text.optional().describe('The file that holds the query. Give this or "text".'),
  text: text.optional().describe('The query itself. Give this or "file".'),
  origin: instant.optional().describe("An instant at which a window opens. By default, the pipeline's."),
  reportEmpty: truth.optional().describe('Whether to report empty windows and empty answers.'),
  bare: truth.optional().describe('Whether rows go to brokers and JSON files as plain objects, without their window.'),
  keyExpiry: span.describe('Keyed functions forget a key that is silent for longer than this. By default, never.'),
  site: siteName.optional().describe('The name of this site. The query then sends summaries "to" the next layer.'),
  every: span.describe('With "site": the size of its windows. By default the largest that divides the range and step.'),
  disjoint: truth.optional().describe('With "site": states that no other site has records with its subjects.'),
  ...reasoning,
  inconsistencies: z
    .union([truth, texts], { error: 'must be true, false, a location or a list of locations' })
    .optional()
    .describe('Where the stream NAME-inconsistencies goes, by default the store if reports do; false turns it off.'),
  why: truth.optional().describe('Whether a server keeps recent elements of streams that are not stored, for proofs.'),
  to: texts
    .optional()
    .describe('Where reports go: "store", a file, a URL, or "-". By default the store if there is one, or else "-".'),
  retention,
});

export const PIPELINE_SCHEMA = z
  .strictObject({
    $schema: text.optional().describe('The location of this schema, for editors.'),
    store: text.optional().describe("The store's folder."),
    checkpoint: z
      .union([text, z.number()], { error: 'must be a duration such as 5s, or off' })
      .optional()
      .describe('How often a job with a store takes a checkpoint, or "off". By default each second.'),
    workers: z
      .union([text, z.number()], { error: 'must be a whole number such as 2' })
      .optional()
      .describe('How many threads share the keys of keyed functions. 1 by default.'),
    origin: instant.optional().describe('An instant at which a window opens. The Unix epoch by default.'),
    rejects: text.optional().describe('A file for rejected and late entries, as JSON Lines.'),
    functions: texts.optional().describe('JavaScript or TypeScript modules that export functions.'),
    data: texts.optional().describe('RDF files for the default graph.'),
    graphs: z.record(z.string(), texts).optional().describe('RDF files for FROM and FROM NAMED, by graph IRI.'),
    ...reasoning,
    streams: z.record(z.string(), stream).default({}).describe('The streams, by the name that queries call them.'),
    queries: z.record(z.string(), query).optional().describe('The continuous queries, by name.'),
  })
  .meta({ title: 'Quadrill pipeline' });

export type PipelineFile = z.output<typeof PIPELINE_SCHEMA>;

/** They work only in a pipeline file. */
export const EDGE_KEYS = ['sites', 'wait', 'site', 'every', 'disjoint'];

/** The first key of edge mode that is given. */
export function edgeKeyIn({ streams, queries = {} }: PipelineFile): string | undefined {
  const parts: Record<string, unknown>[] = [...Object.values(streams), ...Object.values(queries)];
  return EDGE_KEYS.find((key) => parts.some((part) => part[key] !== undefined));
}

export function pipelineJsonSchema(): object {
  return z.toJSONSchema(PIPELINE_SCHEMA, { io: 'input' });
}

/** The keys that may stand in the object at a path. */
export function keysAt(path: readonly PropertyKey[]): string[] {
  const object = path.length === 0 ? PIPELINE_SCHEMA : path[0] === 'streams' ? stream : query;
  return Object.keys(object.shape).filter((key) => key !== '$schema');
}
