/** Reads one stream or query, as a pipeline file or a request writes it, into its description. */

import { UsageError } from '../../engine/errors.ts';
import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import { deriveLimitOf, type ReasoningSettings } from '../settings/reasoning.ts';
import { readSettings } from '../settings/stream.ts';
import { instantOf, spanOf } from '../settings/values.ts';
import { type QueryDescription, STORE, type StreamDescription, type Target } from './description.ts';
import { STANDARD, within } from './locations.ts';
import { parseContinuous } from './query-names.ts';
import type { PipelineFile } from './schema.ts';
import { readText } from './text-file.ts';
import type { Placed } from './yaml-document.ts';

export class PartReader {
  constructor(
    /** What paths are relative to. */
    private readonly directory: string,
    /** What messages call a query that is given as text. */
    private readonly labelOf: (query: string) => string,
    private readonly document: Placed,
  ) {}

  paths(written: string | string[] | undefined): string[] {
    return [written ?? []].flat().map((path) => within(this.directory, path));
  }

  stream(name: string, stream: PipelineFile['streams'][string]): StreamDescription {
    const { document } = this;
    const settings = readSettings((key) => ({
      value: stream[key],
      label: key,
      at: document.placeOf(['streams', name, key]),
    }));
    return {
      ...settings,
      name: bare(name),
      from: [stream.from].flat(),
      mapping: this.paths(settings.mapping)[0],
      to: this.targets(stream.to, ['streams', name, 'to']),
      retention: spanOf(stream.retention, 'retention', document.placeOf(['streams', name, 'retention'])),
      at: document.placeOf(['streams', name, 'from']),
    };
  }

  query(
    name: string,
    query: NonNullable<PipelineFile['queries']>[string],
    origin: number | undefined,
    functions: FunctionRegistry,
  ): QueryDescription {
    const { document } = this;
    if ((query.file === undefined) === (query.text === undefined)) {
      throw new UsageError(`queries.${name} needs either "file" or "text"`, document.placeOf(['queries', name], 'key'));
    }
    const [file = this.labelOf(name)] = this.paths(query.file);
    const { inconsistencies } = query;
    const text = query.text ?? readText(file, 'query', document.placeOf(['queries', name, 'file']));
    return {
      name: bare(name),
      query: parseContinuous({ text, file }, functions),
      origin: instantOf(query.origin, 'origin', document.placeOf(['queries', name, 'origin'])) ?? origin,
      reportEmpty: query.reportEmpty,
      bare: query.bare,
      keyExpiry: spanOf(query.keyExpiry, 'keyExpiry', document.placeOf(['queries', name, 'keyExpiry'])),
      retention: spanOf(query.retention, 'retention', document.placeOf(['queries', name, 'retention'])),
      inconsistencies:
        inconsistencies === true
          ? undefined
          : inconsistencies !== false && this.targets(inconsistencies, ['queries', name, 'inconsistencies']),
      why: query.why,
      reasonWith: this.reasoning(query, ['queries', name]),
      to: this.targets(query.to, ['queries', name, 'to']),
    };
  }

  reasoning(
    { reason, ontology, rules, deriveLimit }: Pick<PipelineFile, keyof ReasoningSettings>,
    path: readonly string[],
  ): ReasoningSettings {
    return {
      reason,
      ontology: ontology === undefined ? undefined : this.paths(ontology),
      rules: rules === undefined ? undefined : this.paths(rules),
      deriveLimit: deriveLimitOf(deriveLimit, 'deriveLimit', this.document.placeOf([...path, 'deriveLimit'])),
    };
  }

  private targets(written: string | string[] | undefined, path: readonly string[]): Target[] | undefined {
    if (written === undefined) return undefined;
    return [written].flat().map((location, i) => ({
      location: location === STORE || location === STANDARD ? location : this.paths(location)[0],
      at: this.document.placeOf([...path, i]),
    }));
  }
}

/** A name may be written in angle brackets, as in a query. */
export function bare(name: string): string {
  return name.replace(/^<(.*)>$/, '$1');
}
