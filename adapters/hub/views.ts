/**
 * Streams and queries as the management routes show them.
 *
 * Invariant: no URL in a view has a user or a password, and no location has a query string.
 */
import { shownUrl } from '../../engine/operators/service.ts';
import { MessageSource } from '../message/message-source.ts';
import type { Delivery, ReportingSink } from '../pipeline/adapter.ts';
import { STORE } from '../pipeline/description.ts';
import { schemeOf } from '../pipeline/locations.ts';
import type { Entry, QueryEntry, StreamEntry } from './entry.ts';
import type { Hub } from './hub.ts';

const SECRET_KEY = /password|secret|token|credential/i;

export function streamView(hub: Hub, entry: StreamEntry): object {
  const { name, description, handle, registration } = entry;
  const { read = 0, rejected = 0, late = 0, watermark } = hub.engine.streamStatus(name) ?? {};
  const source = handle?.options.source;
  return {
    ...commonView(hub, entry, watermark),
    from: description?.from.map(shownLocation) ?? [],
    pushed: source instanceof MessageSource && source.isPushed,
    readers: hub.readersOf(name),
    counts: { read, rejected, late },
    declaration: registration && shownSettings(registration.written),
  };
}

export function queryView(hub: Hub, entry: QueryEntry): object {
  const { name, handle } = entry;
  const { reported = 0, stateBytes = 0, watermark } = hub.engine.queryStatus(name) ?? {};
  return {
    ...commonView(hub, entry, watermark),
    accompanies: entry.accompanies,
    form: handle?.shape.form,
    variables: handle?.shape.variables,
    reads: hub.readBy(entry),
    readers: hub.readersOf(name),
    counts: { reported, stateBytes, late: hub.lateFor(entry) },
  };
}

export function queryDetail(hub: Hub, entry: QueryEntry): object {
  const { name, handle, registration, warnings = [] } = entry;
  const status = hub.engine.queryStatus(name);
  const { text: _, ...options } = registration?.written ?? {};
  const missing = status?.missing.map(
    (graph) => `the graph <${shownUrl(graph)}> was empty at the start; it is fetched only if the operator allows that`,
  );
  return {
    ...queryView(hub, entry),
    text: queryText(entry),
    options: shownSettings(options),
    plan: status?.plan.map(shownText) ?? [],
    warnings: [handle?.query.warnings ?? [], warnings, missing ?? [], status?.warnings ?? []].flat().map(shownText),
  };
}

export function queryText({ description, registration }: QueryEntry): string {
  return shownText(String(registration?.written.text ?? description?.query.text ?? ''));
}

function commonView(hub: Hub, entry: Entry, watermark = -Infinity): object {
  const { name, stored, registration } = entry;
  const failure = hub.failureOf(entry);
  const isPaused = entry.kind === 'query' && entry.handle?.paused === true;
  const state = failure !== undefined ? 'failed' : isPaused ? 'paused' : watermark === Infinity ? 'ended' : 'running';
  const time = new Date(watermark);
  const hasTime = !Number.isNaN(time.getTime());
  return {
    name,
    state,
    registered: registration !== undefined,
    stored,
    to: destinationsOf(entry),
    watermark: hasTime ? time.toISOString() : null,
    lag: hasTime ? Math.max(0, Date.now() - watermark) : null,
    failure: failure && { ...failure, reason: shownText(failure.reason) },
  };
}

function destinationsOf({ description, handle, stored }: Entry): (Delivery & { readonly written: number })[] {
  const sinks: readonly ReportingSink<never>[] = handle?.outlet.sinks ?? [];
  const deliveries = sinks.flatMap((sink) => sink.delivery?.() ?? []);
  const locations = description?.to?.map(({ location }) => location) ?? (stored ? [STORE] : []);
  return [...new Set(locations)].map((location) => {
    const delivery = deliveries.find((one) => one.location === location);
    const failure = delivery?.failure && shownText(delivery.failure);
    return { ...delivery, location: shownLocation(location), written: handle?.outlet.written ?? 0, failure };
  });
}

function shownSettings(written: Readonly<Record<string, unknown>>): object {
  const shown = (key: string, value: unknown): unknown => {
    if (SECRET_KEY.test(key)) return '…';
    if (Array.isArray(value)) return value.map((item) => shown(key, item));
    if (typeof value === 'string') return shownText(shownLocation(value));
    return typeof value === 'object' && value !== null ? shownSettings({ ...value }) : value;
  };
  return Object.fromEntries(Object.entries(written).map(([key, value]) => [key, shown(key, value)]));
}

function shownLocation(location: string): string {
  if (['file', STORE].includes(schemeOf(location))) return location;
  // In a malformed URL, a password may hold any character.
  return shownUrl(URL.canParse(location) ? location : location.replace(/\/\/.*@/s, '//'));
}

export function shownText(text: string): string {
  return text
    .replace(/:\/\/[^\s<>"/]*@/g, '://')
    .replace(/\b((?:SERVICE|SILENT|FROM|NAMED)\s*<https?:[^\s<>?]*)\?[^\s<>]*/gi, '$1?…');
}
