/** What an mqtt: or mqtts: URL says of its broker and its topic. */
import type { Place } from '../../engine/errors.ts';
import { ServerUrl, type TlsFiles } from '../message/server-url.ts';
import { choice, DURATION } from '../settings/kinds.ts';

/** As a CONNECT packet numbers them: 4 is MQTT 3.1.1. */
export type Version = 4 | 5;

export interface Broker {
  /** The URL without what may be secret. */
  readonly label: string;
  readonly host: string;
  readonly port: number;
  readonly tls: TlsFiles | undefined;
  readonly credentials: ServerUrl['credentials'];
  readonly secrets: readonly string[];
  /** Undefined for the newest that the broker speaks. */
  readonly version: Version | undefined;
  /** In seconds. */
  readonly keepalive: number;
}

/** A broker may close the connection over one of these in a topic or a property: MQTT 5, section 1.5.4. */
export const UNSENDABLE = /[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u;
/** In bytes, of a topic or a property. */
export const LONGEST_TEXT = 65_535;

/** A `#` that ends the path is a wildcard. One elsewhere is refused, so no other reader of URLs sees another path. */
export function mqttUrl(location: string, at?: Place): ServerUrl {
  return new ServerUrl(location.replace(/^([^/]*\/\/[^/?#]*\/[^?#]*)#(?=\?|$)/, '$1%23'), at);
}

export function brokerOf(url: ServerUrl, directory: string | undefined): Broker {
  const isSecure = url.url.protocol === 'mqtts:';
  const tls = url.tlsFiles(directory, 'certKey');
  if (!isSecure && (tls.ca ?? tls.cert) !== undefined) throw url.fault('"ca" and "cert" are for mqtts://');
  const version = url.option('version', choice(['3.1.1', '5']));
  return {
    label: url.label.replace(/%(?:23|7B|7D)/g, decodeURIComponent),
    host: url.hostname,
    port: Number(url.url.port || (isSecure ? 8883 : 1883)),
    tls: isSecure ? tls : undefined,
    credentials: url.credentials,
    secrets: url.secrets,
    version: version && (version === '5' ? 5 : 4),
    keepalive: secondsOption(url, 'keepalive', 65_535) ?? 30,
  };
}

export function secondsOption(url: ServerUrl, name: string, most: number): number | undefined {
  const milliseconds = url.option(name, DURATION);
  if (milliseconds === undefined) return undefined;
  if (milliseconds < 1000) throw url.fault(`the option "${name}" must be a second or more, such as 30s`);
  return Math.min(Math.round(milliseconds / 1000), most);
}

export function filterOf(url: ServerUrl): string {
  const filter = pathOf(url, 'sensors/#');
  const levels = filter.split('/');
  if (levels.some((level, i) => level.includes('#') && (level !== '#' || i < levels.length - 1)))
    throw url.fault('# must be the whole of the last level, as in sensors/#');
  if (levels.some((level) => level.includes('+') && level !== '+'))
    throw url.fault('+ must be a whole level, as in sensors/+/temperature');
  return filter;
}

export function pathOf(url: ServerUrl, example: string): string {
  const path = url.segments.join('/');
  if (path === '')
    throw url.fault(`name a topic after the host, as in ${url.url.protocol}//${url.url.host}/${example}`);
  if (UNSENDABLE.test(path)) throw url.fault('a topic can hold no control character');
  if (Buffer.byteLength(path) > LONGEST_TEXT) throw url.fault(`a topic can have at most ${LONGEST_TEXT} bytes`);
  return path;
}
