/** Tells the server's own names and pages from foreign ones, by the headers that a page cannot forge. */
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { ServerSettings } from '../settings/server.ts';
import { isLoopback } from './listening.ts';

/** `own` is also any client that is not a browser. `named` is listed in `cors`, and `any` is let in by its `*`. */
export type Caller = 'own' | 'named' | 'any' | 'link' | 'foreign';

const HOST = /^(?:\[([\da-f:.]+)\]|([^\s:/@[\]]+?)\.?)(?::\d*)?$/i;

export class Origins {
  private readonly names: ReadonlySet<string>;
  private readonly baseOrigin: string | undefined;

  constructor(private readonly settings: ServerSettings) {
    const base = settings.base === undefined ? undefined : new URL(settings.base);
    const listening = isLoopback(settings.host) ? [] : [settings.host, hostname()];
    const names = [...settings.hostName, ...listening, base?.hostname ?? 'localhost'];
    this.names = new Set(names.map((name) => name.toLowerCase().replace(/\.$/, '')));
    this.baseOrigin = base?.origin;
  }

  /** A page that has rebound its own name to this server sends that name. An address cannot be rebound. */
  isOwnHost(host: string | undefined): boolean {
    if (host === undefined) return true;
    const [, address, name = address ?? ''] = HOST.exec(host.toLowerCase()) ?? [];
    return isIP(name) !== 0 || name === 'localhost' || name.endsWith('.localhost') || this.names.has(name);
  }

  callerOf({ headers, method }: IncomingMessage): Caller {
    const { origin, host, 'sec-fetch-site': site } = headers;
    if (site === 'same-origin') return 'own';
    if (origin === undefined) {
      if (site === undefined || site === 'none') return 'own';
      return method === 'GET' && headers['sec-fetch-dest'] === 'document' ? 'link' : 'foreign';
    }
    const { cors, tlsCert } = this.settings;
    if (cors.includes(origin)) return 'named';
    const own = `${tlsCert === undefined ? 'http' : 'https'}://${host?.toLowerCase()}`;
    if (origin === own || origin === this.baseOrigin) return 'own';
    return cors.includes('*') ? 'any' : 'foreign';
  }
}
