/** What a cassandra: URL asks for. */
import { COUNT, type ServerUrl, type TlsFiles } from '../message/server-url.ts';
import { choice, DURATION, NAMES, SWITCH, TEXT } from '../settings/kinds.ts';
import { adviseOnName } from '../settings/unknown-name.ts';
import { CONVERSIONS } from './values.ts';

/** What a row has beside its variables. A variable of the same name takes the place of one. */
export const REPORT_COLUMNS: ReadonlyMap<string, string> = new Map([
  ['window_start', 'timestamp'],
  ['window_end', 'timestamp'],
  ['row_id', 'text'],
]);

/** The driver's name for each level. */
export const CONSISTENCIES = {
  one: 'one',
  local_one: 'localOne',
  quorum: 'quorum',
  local_quorum: 'localQuorum',
  each_quorum: 'eachQuorum',
  all: 'all',
} as const;

/** Cassandra's limit, 20 years. */
const LONGEST_TTL = 630_720_000;

export type Order = 'asc' | 'desc';

export interface TableSettings {
  readonly keyspace: string;
  readonly table: string;
  readonly partition: readonly string[] | undefined;
  readonly clustering: readonly string[] | undefined;
  /** The clustering columns whose order is given. */
  readonly orders: ReadonlyMap<string, Order>;
  readonly types: ReadonlyMap<string, string>;
  readonly replication: number | undefined;
  /** In seconds. */
  readonly ttl: number | undefined;
  readonly skipsUnfit: boolean;
  readonly batch: number;
  readonly consistency: keyof typeof CONSISTENCIES;
  readonly datacenter: string | undefined;
  readonly tls: TlsFiles | undefined;
}

function clusteringOf(server: ServerUrl): Pick<TableSettings, 'clustering' | 'orders'> {
  const orders = new Map<string, Order>();
  const columns = server.option('clustering', NAMES)?.filter((column) => column !== '');
  const clustering = columns?.map((column) => {
    const [name, ...rest] = column.split(':');
    if (rest.length === 0) return name;
    const order = rest.join(':').toLowerCase();
    if (order !== 'asc' && order !== 'desc') throw server.fault(`in "clustering", write ${name}:asc or ${name}:desc`);
    orders.set(name, order);
    return name;
  });
  return { clustering, orders };
}

/** `variables` are those of every query that writes there. */
export function settingsOf(
  server: ServerUrl,
  variables: readonly (readonly string[])[],
  directory?: string,
): TableSettings {
  const { segments } = server;
  if (segments.length !== 2 || !segments.every((name) => /^\w{1,48}$/.test(name))) {
    throw server.fault('the path must be /KEYSPACE/TABLE, each of up to 48 letters, digits and underscores');
  }
  const partition = server.option('partition', NAMES);
  const { clustering, orders } = clusteringOf(server);
  const key = [...(partition ?? []), ...(clustering ?? [])];
  const types = new Map(server.option('types', NAMES)?.map((pair) => pair.split(':', 2) as [string, string]));
  const need = (name: string, given: readonly string[]): void => {
    const known = [...new Set([...given, ...REPORT_COLUMNS.keys()])];
    if (!known.includes(name))
      throw server.fault(`the rows have no "${name}"; ${adviseOnName(name, known, 'columns')}`);
  };
  for (const given of variables) for (const name of key) need(name, given);
  if (new Set(key).size < key.length) throw server.fault('"partition" and "clustering" may name a column only once');
  for (const [name, type] of types) {
    need(name, variables.flat());
    if (CONVERSIONS.has(type)) continue;
    throw server.fault(`in "types", write ${name}:TYPE, with one of ${[...CONVERSIONS.keys()].join(', ')}`);
  }
  const lifetime = server.option('ttl', DURATION);
  const ttl = lifetime === undefined ? undefined : Math.ceil(lifetime / 1000);
  if (ttl !== undefined && ttl > LONGEST_TTL) throw server.fault('the option "ttl" must be at most 20 years');
  const files = server.tlsFiles(directory);
  const hasFiles = (files.ca ?? files.cert) !== undefined;
  const settings: TableSettings = {
    keyspace: segments[0],
    table: segments[1],
    partition,
    clustering,
    orders,
    types,
    replication: server.option('replication', COUNT),
    ttl,
    skipsUnfit: server.option('unfit', choice(['fail', 'skip'])) === 'skip',
    batch: Math.min(server.option('batch', COUNT) ?? 256, 2000),
    consistency:
      server.option('consistency', choice(Object.keys(CONSISTENCIES) as TableSettings['consistency'][])) ??
      'local_quorum',
    datacenter: server.option('datacenter', TEXT),
    tls: (server.option('tls', SWITCH) ?? hasFiles) ? files : undefined,
  };
  server.refuseOthers();
  return settings;
}
