/** A source that only describes itself, so that a query can be explained with no data at hand. */
import { UsageError } from '../../engine/errors.ts';
import type { Query } from '../../engine/language/algebra.ts';
import { keyOfPath } from '../../engine/mapping/field-names.ts';
import type { Mapping } from '../../engine/mapping/model.ts';
import { Field } from '../../engine/mapping/record.ts';
import type { Source, SourceDescription } from '../../engine/runtime/source.ts';
import { Kind, Term } from '../../engine/terms/term.ts';
import { FIELD } from '../../engine/terms/vocabulary.ts';
import { usualTimeField } from '../formats/event-time.ts';
import { unmistakable } from '../formats/time-field.ts';
import { RECORD_FORMATS } from '../settings/stream.ts';
import { STORE, type StreamDescription } from './description.ts';
import { schemeOf } from './locations.ts';

export function assumedSource(
  stream: StreamDescription,
  mapping: Mapping | undefined,
  queries: readonly Query[],
  live: boolean,
): Source {
  const fields = [...new Set(fieldsIn(mapping ?? queries.map(({ pattern }) => pattern)))];
  const records =
    stream.format === undefined
      ? mapping !== undefined || fields.length > 0
      : RECORD_FORMATS.some((format) => format === stream.format);
  const isStored = stream.from.some((location) => schemeOf(location) === STORE);
  const description: SourceDescription =
    records && !isStored
      ? { content: 'records', timeField: unmistakable(stream.time ?? usualTimeField(fields), fields) }
      : { content: 'rdf' };
  return {
    live,
    describe: () => Promise.resolve(description),
    open: () => Promise.reject(new UsageError(`the stream <${stream.name}> has no location`)),
  };
}

/** The fields that a mapping reads, or that a pattern names as `field:` predicates, at any depth. */
function fieldsIn(part: unknown): string[] {
  if (part instanceof Field) return [keyOfPath(part.reference) ?? part.reference];
  if (part instanceof Term)
    return part.kind === Kind.Iri && part.value.startsWith(FIELD) ? [part.value.slice(FIELD.length)] : [];
  return typeof part === 'object' && part !== null ? Object.values(part).flatMap(fieldsIn) : [];
}
