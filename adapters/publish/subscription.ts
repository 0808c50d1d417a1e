/** Reads what a subscriber asks for from its request. */
import { distance } from 'fastest-levenshtein';
import type { FastifyRequest } from 'fastify';
import { UsageError } from '../../engine/errors.ts';
import { preferredType } from '../http/negotiation.ts';
import type { Entry } from '../hub/entry.ts';
import { instantOf } from '../settings/values.ts';
import { FORMAT_HEADER, IDS_HEADER, idOfHeader } from '../websocket/handshake.ts';
import { MEDIA_TYPES, type MessageFormat, type Transport } from './forms.ts';
import type { Subscription } from './publisher.ts';

/** Finding where so many start holds the thread for a moment only. */
export const MOST_LAST = 100_000;

const PARAMETERS = ['format', 'ids', 'after', 'since', 'last'];

/** The default comes first. */
export function formatsOf(entry: Entry): MessageFormat[] {
  const hasRows = entry.kind === 'query' && entry.handle !== undefined && entry.handle.shape.form !== 'graph';
  return [...(hasRows ? (['json'] as const) : []), 'jsonld', 'trig', 'nquads'];
}

export function subscriptionOf({ query, headers }: FastifyRequest, entry: Entry, transport: Transport): Subscription {
  refuseMisspelt(Object.keys(query as object));
  const parameter = (name: string): string | undefined => {
    const value = (query as Record<string, string | string[] | undefined>)[name];
    if (Array.isArray(value)) throw new UsageError(`"${name}" is given more than once`);
    return value;
  };
  const formats = formatsOf(entry);
  const types = formats.map((format) => MEDIA_TYPES[format]);
  const accepted = formats[types.indexOf(preferredType(headers.accept, types) ?? types[0])];
  const asked = parameter('format') ?? headers[FORMAT_HEADER] ?? accepted;
  const format = formats.find((name) => name === asked);
  if (format === undefined)
    throw new UsageError(`<${entry.name}> has no format "${asked}"; its formats are ${formats.join(', ')}`);

  const wantsIds = parameter('ids') ?? headers[IDS_HEADER] ?? 'false';
  if (wantsIds !== 'true' && wantsIds !== 'false') throw new UsageError('"ids" is true or false');
  // With no store, an id would make a browser's next connection ask for what must be refused.
  const ids = entry.stored && (transport === 'sse' || wantsIds === 'true');

  // A browser reconnects to the same URL, so the header overrules it.
  let after = idOfHeader(String(headers['last-event-id'] ?? '')) || parameter('after');
  if (after === '') throw new UsageError('"after" needs the id of an element or report, or "start"');
  // A report is one message in this format, so a row stands for all of its report.
  if (format === 'json') after = after?.replace(/^(urn:quadrill:report:.*)\/\d+$/, '$1');
  // The plus of a zone that was not escaped has become a blank.
  const since = instantOf(parameter('since')?.replace(/(T[\d:.]+) (?=\d\d:?\d\d$)/, '$1+'), '"since"');
  const count = parameter('last');
  const last = count === undefined ? undefined : Number(count);
  if (count !== undefined && (!/^[1-9]\d*$/.test(count) || Number(count) > MOST_LAST))
    throw new UsageError(`"last" is a whole number from 1 to ${MOST_LAST}`);
  return { form: { transport, format, ids }, after, since, last };
}

/** Other parameters pass, since clients add their own to get past caches. */
function refuseMisspelt(names: readonly string[]): void {
  for (const name of names.filter((given) => !PARAMETERS.includes(given))) {
    const meant = PARAMETERS.find((known) => distance(name.toLowerCase(), known) <= (known.length > 4 ? 2 : 1));
    if (meant !== undefined) throw new UsageError(`there is no parameter "${name}"; did you mean "${meant}"?`);
  }
}
