/**
 * A server's metrics for Prometheus.
 *
 * Invariant: each reading is made afresh from the engine's own counts, so a dropped stream or query leaves no series.
 */
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type * as Prometheus from 'prom-client';
import type { Hub } from '../../hub/hub.ts';

/** The process's own, which all its servers share because their observers cannot be stopped. */
let processMetrics: Prometheus.Registry | undefined;

/** Values by label. One that is undefined or infinite makes no series. */
type Series = readonly (readonly [labels: Record<string, string>, value: number | undefined])[];
type Family = readonly [name: string, help: string, series: Series];

export class Metrics {
  private readonly statuses = new Map<number, number>();

  constructor(
    private readonly hub: Hub,
    private readonly subscribers: ReadonlyMap<string, number>,
  ) {}

  answered(status: number): void {
    this.statuses.set(status, (this.statuses.get(status) ?? 0) + 1);
  }

  async read(): Promise<{ type: string; text: string }> {
    const { Counter, Gauge, Registry, collectDefaultMetrics } = await import('prom-client');
    if (processMetrics === undefined) {
      processMetrics = new Registry();
      collectDefaultMetrics({ register: processMetrics, eventLoopMonitoringPrecision: 50 });
      // These gauges are named as counters, which Prometheus's checker refuses.
      for (const kind of ['handles', 'requests', 'resources'])
        processMetrics.removeSingleMetric(`nodejs_active_${kind}_total`);
    }
    const registry = Registry.merge([processMetrics]);
    const families: Family[] = [
      ['store_bytes', "The disk space of the store's folder.", [[{}, await diskUse(this.hub.pipeline.store)]]],
      ['http_responses_total', 'HTTP answers.', [...this.statuses].map(([code, n]) => [{ status: `${code}` }, n])],
      ...this.ofStreams(),
      ...this.ofQueries(),
    ];
    for (const [name, help, series] of families) {
      if (series.length === 0) continue;
      const setup = { name: `quadrill_${name}`, help, labelNames: Object.keys(series[0][0]), registers: [registry] };
      const metric = name.endsWith('_total') ? new Counter(setup) : new Gauge(setup);
      for (const [labels, value] of series) if (Number.isFinite(value)) metric.inc(labels, value);
    }
    return { type: registry.contentType, text: await registry.metrics() };
  }

  private ofStreams(): Family[] {
    const { hub, subscribers } = this;
    const streams = hub.list().filter(({ kind }) => kind === 'stream');
    const all = streams.map(({ name }) => ({ labels: { stream: name }, status: hub.engine.streamStatus(name) }));
    const states = all.flatMap(({ labels, status }) => {
      const state = !status || status.failure ? 'failed' : status.watermark === Infinity ? 'ended' : 'running';
      return oneOf(['running', 'ended', 'failed'], state, labels);
    });
    return [
      ['stream_read_total', 'Entries taken, late ones included.', all.map((s) => [s.labels, s.status?.read])],
      ['stream_rejected_total', 'Entries that could not be read.', all.map((s) => [s.labels, s.status?.rejected])],
      ['stream_late_total', 'Entries behind the watermark.', all.map((s) => [s.labels, s.status?.late])],
      ['stream_watermark_lag_seconds', 'The clock less the watermark.', all.map((s) => [s.labels, lagOf(s.status)])],
      ['stream_state', '1 for the state that it is in.', states],
      [
        'subscribers',
        "Open WebSockets and event streams of a stream or a query's results.",
        hub.list().map(({ name }) => [{ stream: name }, subscribers.get(name) ?? 0]),
      ],
    ];
  }

  private ofQueries(): Family[] {
    const { hub } = this;
    const queries = hub.list().filter(({ kind }) => kind === 'query');
    const all = queries.map(({ name }) => ({ labels: { query: name }, status: hub.engine.queryStatus(name) }));
    const states = all.flatMap(({ labels, status }) => {
      const state = !status || status.failure ? 'failed' : status.paused ? 'paused' : 'running';
      return oneOf(['running', 'paused', 'failed'], state, labels);
    });
    return [
      ['query_reports_total', 'Reports made.', all.map((q) => [q.labels, q.status?.reported])],
      [
        'query_watermark_lag_seconds',
        'The clock less its least watermark.',
        all.map((q) => [q.labels, lagOf(q.status)]),
      ],
      [
        'query_late_total',
        'Entries that came too late for a query with since.',
        queries.map((entry) => [{ query: entry.name }, hub.lateFor(entry)]),
      ],
      ['query_state_bytes', 'Its part of the last checkpoint.', all.map((q) => [q.labels, q.status?.stateBytes])],
      ['query_state', '1 for the state that it is in.', states],
    ];
  }
}

function oneOf(states: readonly string[], current: string, labels: Record<string, string>): Series {
  return states.map((state) => [{ ...labels, state }, Number(state === current)]);
}

function lagOf(status: { readonly watermark: number } | undefined): number | undefined {
  return status && (Date.now() - status.watermark) / 1000;
}

/** A database's file may be sparse, and a log's segment may go while it is being counted. */
async function diskUse(folder: string): Promise<number> {
  const names = await readdir(folder, { recursive: true }).catch(() => []);
  const found = await Promise.all(names.map((name) => stat(join(folder, name)).catch(() => undefined)));
  return found.reduce(
    (sum, file) => sum + (file?.isFile() ? Math.min(file.size, file.blocks * 512 || Infinity) : 0),
    0,
  );
}
