/** Writes the payload: the engine, a pipeline's shipment, and copies of the files that are read only when it runs. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { encode } from '../../../engine/analytics/summaries/encode.ts';
import { findRoles } from '../../../engine/mapping/stream-source.ts';
import type { Reasoning } from '../../../engine/reasoning/reasoning.ts';
import type { Saved } from '../../../engine/terms/saved.ts';
import { readFailure } from '../../file/input.ts';
import { loadDocument } from '../../lift/load.ts';
import { filesOf } from '../../lift/rows.ts';
import type { Pipeline, StreamDescription, Target } from '../../pipeline/description.ts';
import { modulesOf } from '../../pipeline/functions.ts';
import { schemeOf } from '../../pipeline/locations.ts';
import { readText } from '../../pipeline/text-file.ts';
import { readReasoning } from '../../reasoning/load.ts';
import { overridden, type ReasoningSettings } from '../../settings/reasoning.ts';
import { quadsOf } from '../../sparql/remote.ts';
import type { JobSettings } from '../dataflow.ts';
import { bundleEngine } from './bundle.ts';
import { packQuads, SHIPMENT, type Shipment, type ShippedReasoning } from './shipment.ts';

const TLS_OPTION = /([?&](?:ca|cert|certKey)=)([^&]*)/g;

/** The pipeline has been through `withStaticData`. `entry` replaces the worker's. Gives the warnings. */
export async function ship(
  pipeline: Pipeline,
  options: JobSettings,
  folder: string,
  entry?: string,
): Promise<string[]> {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const { functions, queries, reasoning, loaded: { given, stored } = {}, ...rest } = pipeline;
  const copies = new Copies(folder, pipeline.directory ?? '.');
  const files = [...new Set(modulesOf(functions))];
  const warnings: string[] = [];
  const bundles = await bundleEngine(folder, files, (message) => warnings.push(message), entry);

  const settings = new Map<Reasoning | undefined, ReasoningSettings>();
  for (const part of [{ reasoning, reasonWith: undefined }, ...queries]) {
    if (part.reasoning !== undefined && !settings.has(part.reasoning))
      settings.set(part.reasoning, overridden(pipeline.reasonWith, part.reasonWith));
  }
  const placeOf = (known: Reasoning | undefined): number | undefined => known && [...settings.keys()].indexOf(known);
  const reasonings: ShippedReasoning[] = [];
  for (const reasonWith of settings.values()) reasonings.push(await shippedReasoning(reasonWith, pipeline));
  const streams: StreamDescription[] = [];
  for (const stream of pipeline.streams) streams.push(await shippedStream(stream, pipeline, copies));

  const shipment: Shipment = {
    options: { ...options, results: copies.inLocation(options.results) },
    pipeline: {
      ...rest,
      workers: undefined,
      contexts: streams.flatMap(({ contexts }) => contexts ?? []),
      reasoning: placeOf(reasoning),
      streams,
    },
    queries: queries.map((query) => ({
      ...query,
      query: { text: query.query.text, file: query.query.file },
      reasoning: placeOf(query.reasoning),
      inconsistencies: query.inconsistencies && copies.inTargets(query.inconsistencies),
      to: copies.inTargets(query.to),
    })),
    reasonings,
    modules: files.map((file, i) => ({ file, bundle: bundles[i] })),
    given: given && packQuads(quadsOf(given)),
    stored: stored && packQuads(quadsOf(stored)),
  };
  writeFileSync(join(folder, SHIPMENT), encode(shipment as unknown as Saved));
  return warnings.sort();
}

async function shippedReasoning(settings: ReasoningSettings, pipeline: Pipeline): Promise<ShippedReasoning> {
  const { reason, ontology: ontologies = [], rules = [], deriveLimit: limit } = settings;
  const texts = await readReasoning({ reason, ontologies, rules, limit }, () => {}, pipeline);
  return { ...texts, ontologies: texts.ontologies.map((one) => ({ ...one, quads: packQuads(one.quads) })) };
}

async function shippedStream(
  stream: StreamDescription,
  { functions }: Pipeline,
  copies: Copies,
): Promise<StreamDescription> {
  const shipped = {
    ...stream,
    from: stream.from.map((location) => copies.inLocation(location)),
    to: copies.inTargets(stream.to),
    contexts: stream.contexts?.map((rule) => rule.replace(/(?<==)[^=]*$/, (path) => copies.add(path))),
  };
  if (stream.mapping === undefined) return shipped;
  const text = stream.mappingText ?? readText(stream.mapping, 'mapping');
  const document = await loadDocument(stream.mapping, { functions, text });
  const tableCopies = findRoles(document, undefined).tables.map((table) =>
    filesOf(document, table).map(({ path, label }) => copies.add(path, basename(label))),
  );
  return { ...shipped, mappingText: text, tableCopies };
}

class Copies {
  private readonly made = new Map<string, string>();

  constructor(
    private readonly folder: string,
    /** What the originals' paths are relative to. */
    private readonly directory: string,
  ) {}

  /** Gives the copy's path in the payload. Its name keeps the original's ending, which may tell the format. */
  add(written: string, name = basename(written)): string {
    const path = resolve(this.directory, written);
    const known = this.made.get(path);
    if (known !== undefined) return known;
    const copy = `files/${this.made.size}-${name.slice(-100).replace(/[^\w.-]/g, '_')}`;
    let bytes: Buffer;
    try {
      bytes = readFileSync(path);
    } catch (cause) {
      throw readFailure(path, cause);
    }
    mkdirSync(dirname(join(this.folder, copy)), { recursive: true });
    writeFileSync(join(this.folder, copy), bytes);
    this.made.set(path, copy);
    return copy;
  }

  /** Only Kafka is reached from the cluster, so the keys for other servers stay behind. */
  inLocation(location: string): string {
    if (schemeOf(location) !== 'kafka') return location;
    return location.replace(
      TLS_OPTION,
      (_, option, value) => option + this.add(new URLSearchParams(`path=${value}`).get('path') ?? ''),
    );
  }

  inTargets(targets: readonly Target[] | undefined): Target[] | undefined {
    return targets?.map((target) => ({ ...target, location: this.inLocation(target.location) }));
  }
}
