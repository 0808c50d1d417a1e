/** The locations sparql+http(s): and gsp+http(s):, an outside triple store that results go to. */
import { unescape as percentDecoded } from 'node:querystring';
import { UsageError } from '../../engine/errors.ts';
import { iri, type Term } from '../../engine/terms/term.ts';
import { type Carrier, Outbox } from '../message/outbox.ts';
import { COUNT, ServerUrl } from '../message/server-url.ts';
import type { Adapter } from '../pipeline/adapter.ts';
import { DURATION, type SettingKind, SWITCH } from '../settings/kinds.ts';
import { type Change, Endpoint } from './endpoint.ts';
import { datasetChange, graphChanges } from './graph-store.ts';
import { elementParcels, type Parcel, reportParcels } from './parcels.ts';
import { updateOf } from './update.ts';

const BATCH_QUADS = 1000;
const TIMEOUT = 60_000;

const GRAPH: SettingKind<Term> = {
  demand: 'an absolute IRI',
  schema: { type: 'string' },
  read: (value) => (/^[a-z][a-z0-9+.-]*:\S+$/i.test(String(value)) ? iri(String(value)) : undefined),
};

export const TRIPLE_STORE_ADAPTER: Adapter = {
  source({ at }) {
    throw new UsageError('a stream cannot be read from a triple store; to look things up there, use SERVICE', at);
  },

  destination(target, context) {
    const server = new ServerUrl(target.location, target.at);
    const batch = server.option('batch', COUNT) ?? BATCH_QUADS;
    const outbox = new Outbox(carrierTo(server, context.pipeline.directory), context, {
      batch,
      weigh: ({ quads }) => quads,
    });
    return {
      reports: () => outbox.sink((report) => reportParcels(report, batch)),
      elements: () => outbox.sink((element) => elementParcels(element, batch)),
    };
  },
};

function carrierTo(server: ServerUrl, directory: string | undefined): Carrier<Parcel> {
  const [protocol, transport] = server.url.protocol.split('+');
  const home = server.option('default-graph', GRAPH);
  const takesQuads = protocol === 'gsp' && server.option('quads', SWITCH);
  const timeout = server.option('timeout', DURATION) ?? TIMEOUT;
  const tls = server.tlsFiles(directory);
  if (transport === 'http:' && (tls.ca ?? tls.cert) !== undefined) {
    throw server.fault(`certificates need TLS; write ${protocol}+https:`);
  }
  // The other parameters are the store's own, and may hold a key.
  const { others, credentials } = server;
  const address = `${transport}//${server.url.host}${server.url.pathname}?${others.join('&')}`;
  if (!URL.canParse(address)) throw server.fault('that is not the name of a host');
  const keys = others.map((text) => text.slice(text.indexOf('=') + 1)).filter((value) => value.length >= 8);
  const endpoint = new Endpoint({ url: new URL(address), credentials, tls, timeout });
  const changesOf = (batch: readonly Parcel[]): Change[] => {
    if (protocol === 'sparql') return [updateOf(batch, home)];
    return takesQuads ? [datasetChange(batch, home)] : graphChanges(batch, home);
  };
  const send = async (batch: readonly Parcel[], signal: AbortSignal): Promise<void> => {
    for (const change of changesOf(batch)) await endpoint.send(change, signal);
  };
  return {
    label: server.label,
    secrets: [...server.secrets, ...keys, ...keys.map((key) => percentDecoded(key))],
    connect: (signal) => send([], signal),
    send,
    close: () => endpoint.close(),
  };
}
