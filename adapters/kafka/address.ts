/** A `kafka://` URL: its brokers, its topics and how to log in. It loads no client. */
import type { Place } from '../../engine/errors.ts';
import { ServerUrl, type TlsFiles } from '../message/server-url.ts';
import { choice, SWITCH } from '../settings/kinds.ts';

export interface Broker {
  readonly host: string;
  readonly port: number;
}

const MECHANISMS = { plain: 'PLAIN', 'scram-sha-256': 'SCRAM-SHA-256', 'scram-sha-512': 'SCRAM-SHA-512' } as const;
const DEFAULT_PORT = 9092;
const TOPIC = /^[\w.-]{1,249}$/;
/** A list of hosts is no URL, so all but the first are taken out of it. */
const FURTHER_HOSTS = /^([^/]*\/\/(?:[^/?#]*@)?[^/?#@,]*),([^/?#@]*)(?=[/?#]|$)/;

export class Address {
  /** For the options that only a source or only a sink has. */
  readonly url: ServerUrl;
  readonly brokers: readonly Broker[];
  readonly topics: readonly string[];
  readonly tls: TlsFiles | undefined;
  readonly sasl:
    | { mechanism: (typeof MECHANISMS)[keyof typeof MECHANISMS]; username: string; password: string }
    | undefined;

  constructor(location: string, directory?: string, at?: Place) {
    const url = new ServerUrl(location.replace(FURTHER_HOSTS, '$1'), at);
    const further = FURTHER_HOSTS.exec(location)?.[2].split(',') ?? [];
    this.url = url;
    this.brokers = [url, ...further.map((host) => new ServerUrl(`kafka://${host}`, at))].map((one) => ({
      host: one.hostname,
      port: Number(one.url.port || DEFAULT_PORT),
    }));
    this.topics = [...new Set(url.segments.join('/').replace(/\/$/, '').split(','))].sort();
    if (!this.topics.every((topic) => TOPIC.test(topic))) {
      throw url.fault('write kafka://HOST:PORT/TOPIC; a topic has 1 to 249 letters, digits, ".", "_" or "-"');
    }
    const files = url.tlsFiles(directory, 'certKey');
    const hasFiles = files.ca !== undefined || files.cert !== undefined;
    const isSecure = url.option('tls', SWITCH) ?? hasFiles;
    if (hasFiles && !isSecure) throw url.fault('"ca" and "cert" need TLS; leave out "tls=false"');
    this.tls = isSecure ? files : undefined;
    const mechanism = url.option('sasl', choice(Object.keys(MECHANISMS) as (keyof typeof MECHANISMS)[]));
    if (mechanism !== undefined && url.credentials === undefined) {
      throw url.fault('"sasl" needs an account; write kafka://USER:PASSWORD@HOST:PORT/TOPIC');
    }
    this.sasl = url.credentials && { mechanism: MECHANISMS[mechanism ?? 'plain'], ...url.credentials };
  }
}
