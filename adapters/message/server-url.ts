/**
 * A server's URL, taken apart: its address, its credentials, and the options in its query string.
 *
 * Invariant: no message holds the credentials or the query string, however wrongly the URL is written.
 */
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { unescape as percentDecoded } from 'node:querystring';
import { type Place, UsageError } from '../../engine/errors.ts';
import { schemeOf } from '../pipeline/locations.ts';
import type { SettingKind } from '../settings/kinds.ts';
import { adviseOnName } from '../settings/unknown-name.ts';

/** As `node:tls` takes them. */
export interface TlsFiles {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

export const COUNT: SettingKind<number> = {
  demand: 'a whole number from 1',
  schema: { type: 'integer', minimum: 1 },
  read: (value) => (/^[1-9]\d{0,8}$/.test(String(value)) ? Number(value) : undefined),
};

/** OpenSSL's reasons for not trusting a peer, and a peer's for not trusting us. */
const CERTIFICATE_FAULT = /CERT|UNABLE_TO_VERIFY|UNKNOWN_CA|ERR_OSSL_(PEM|X509)/;

/** Trying again does not mend such a fault. */
export function isCertificateFault(error: unknown): boolean {
  return CERTIFICATE_FAULT.test(String((error as NodeJS.ErrnoException | undefined)?.code));
}

/** The files that `tlsFiles` may read for a location. The query string of a web URL is its server's business. */
export function tlsPathsIn(location: string): string[] {
  const scheme = schemeOf(location);
  // After MQTT's wildcard, the options would pass for a fragment.
  const whole = location.replaceAll('#', '%23');
  if (/^(?:file|store|https?|wss?)$/.test(scheme) || !URL.canParse(whole)) return [];
  const { searchParams } = new URL(whole);
  const keyOption = /^(?:mqtt|amqp|kafka)/.test(scheme) ? 'certKey' : 'key';
  return ['ca', 'cert', keyOption].flatMap((name) => searchParams.getAll(name));
}

export class ServerUrl {
  readonly url: URL;
  /** Scheme, host and path. */
  readonly label: string;
  readonly credentials: { readonly username: string; readonly password: string } | undefined;
  /** The forms in which a client or a server might repeat the password. */
  readonly secrets: string[] = [];
  private readonly asked = new Set<string>();

  constructor(
    location: string,
    readonly at?: Place,
  ) {
    const url = URL.canParse(location) ? new URL(location) : undefined;
    // An unescaped / ? or # in a password ends the host early, and leaves the @ behind it.
    if (url === undefined || url.hostname === '' || location.includes('#') || /@/.test(url.pathname + url.search)) {
      throw new UsageError(
        `unreadable ${schemeOf(location)}: URL; write USER:PASSWORD@HOST:PORT/PATH, with %2F for /, %3F for ? and ` +
          '%23 for # in the password, and %23 for # and %40 for @ after the host',
        at,
      );
    }
    this.url = url;
    this.label = `${url.protocol}//${url.host}${url.pathname}`;
    if (url.username === '' && url.password === '') return;
    const [username, password] = [percentDecoded(url.username), percentDecoded(url.password)];
    this.credentials = { username, password };
    this.secrets.push(Buffer.from(`${username}:${password}`).toString('base64'), url.password, password);
  }

  /** Without the brackets of an IPv6 address. */
  get hostname(): string {
    return this.url.hostname.replace(/^\[|\]$/g, '');
  }

  get segments(): string[] {
    return this.url.pathname
      .split('/')
      .slice(1)
      .map((segment) => percentDecoded(segment));
  }

  option<Value>(name: string, kind: SettingKind<Value>): Value | undefined {
    this.asked.add(name);
    const text = this.url.searchParams.get(name);
    if (text === null) return undefined;
    const value = kind.read(text, `${this.label}: the option "${name}"`, this.at);
    if (value === undefined) throw this.fault(`the option "${name}" must be ${kind.demand}`);
    return value;
  }

  /** The files that the options `ca`, `cert` and `key` name. A fault does not tell whether a file exists. */
  tlsFiles(directory = '.', keyOption = 'key'): TlsFiles {
    const pem: SettingKind<string> = {
      demand: 'the path of a readable PEM file',
      schema: { type: 'string' },
      read: (path) => pemIn(resolve(directory, String(path))),
    };
    const [ca, cert, key] = ['ca', 'cert', keyOption].map((name) => this.option(name, pem));
    if ((cert === undefined) !== (key === undefined))
      throw this.fault(`give both "cert" and "${keyOption}", or neither`);
    return { ca, cert, key };
  }

  /** The parameters that no call has asked for, as they were written. */
  get others(): string[] {
    const parameters = this.url.search.slice(1).split('&');
    return parameters.filter((text) => text !== '' && !this.asked.has(percentDecoded(text.split('=')[0])));
  }

  /** To be called when every option has been asked for. */
  refuseOthers(): void {
    const name = this.others[0]?.split('=')[0];
    if (name === undefined) return;
    throw this.fault(`there is no option "${name}"; ${adviseOnName(name, [...this.asked], 'options')}`);
  }

  fault(reason: string): UsageError {
    return new UsageError(`${this.label}: ${reason}`, this.at);
  }
}

function pemIn(path: string): string | undefined {
  try {
    const text = statSync(path).isFile() ? readFileSync(path, 'utf8') : '';
    return text.includes('-----BEGIN ') ? text : undefined;
  } catch {
    return undefined;
  }
}
