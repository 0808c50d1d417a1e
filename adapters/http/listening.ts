/** Where and how a server listens, and what is said when it cannot. */
import { readFileSync } from 'node:fs';
import { type AddressInfo, BlockList, createServer, isIP } from 'node:net';
import { createSecureContext } from 'node:tls';
import { messageOf, QuadrillError, UsageError } from '../../engine/errors.ts';
import { readFailure } from '../file/input.ts';
import type { ServerSettings } from '../settings/server.ts';

export interface Certificate {
  readonly cert: Buffer;
  readonly key: Buffer;
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

const WILDCARDS: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

const CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use; stop what uses it, or choose another with --port',
  EACCES: 'this user may not use the port; choose one from 1024 with --port',
  EADDRNOTAVAIL: 'this machine has no such address; check --host',
  ENOTFOUND: 'the name is not known; check --host',
  EAI_AGAIN: 'the name cannot be looked up; check --host',
};

/** No other name counts, since what it resolves to can change. */
export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host.toLowerCase() === 'localhost' : LOOPBACK.check(host, family === 6 ? 'ipv6' : 'ipv4');
}

/** Refuses an address that nothing guards. Gives the warnings about one that is let through. */
export function checkExposure({ host, open, base, tlsCert }: ServerSettings, hasTokens: boolean): string[] {
  if (isLoopback(host)) return [];
  if (!hasTokens && !open) {
    throw new UsageError(
      `other machines can reach ${host}, so it needs tokens; set QUADRILL_READ_TOKEN and QUADRILL_WRITE_TOKEN, or give --open to let anyone read and write`,
    );
  }
  const warnings = [
    !hasTokens && `anyone who can reach ${host} may read and write`,
    hasTokens &&
      tlsCert === undefined &&
      'tokens travel in the clear; give --tls-cert, or put a proxy with TLS in front',
    base === undefined && Object.hasOwn(WILDCARDS, host) && "the server's IRIs name loopback; give --base URL",
  ];
  return warnings.filter((warning) => warning !== false);
}

export function certificateOf({ tlsCert, tlsKey }: ServerSettings): Certificate | undefined {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw new UsageError('TLS needs both --tls-cert and --tls-key');
  const [cert, key] = [tlsCert, tlsKey].map((file) => {
    try {
      return readFileSync(file);
    } catch (error) {
      throw readFailure(file, error);
    }
  });
  try {
    if (cert.length === 0 || key.length === 0) throw new Error('a file is empty');
    createSecureContext({ cert, key });
    return { cert, key };
  } catch (cause) {
    const advice = 'give a certificate and its own key, in PEM and with no passphrase';
    throw new UsageError(`cannot use ${tlsCert} with ${tlsKey}: ${messageOf(cause)}; ${advice}`, {}, { cause });
  }
}

/** So that a server that cannot listen fails before it has touched its store, sources and outputs. */
export function tryAddress(settings: ServerSettings): Promise<void> {
  return new Promise((resolve, reject) => {
    const trial = createServer((socket) => socket.destroy());
    trial.once('error', (error) => reject(listenFailure(error, settings)));
    trial.listen(settings.port, settings.host, () => trial.close(() => resolve()));
  });
}

export function listenFailure(cause: unknown, { host, port }: ServerSettings): QuadrillError {
  const reason = CAUSES[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
  return new QuadrillError(`cannot listen on port ${port} of ${host}: ${reason}`, {}, { cause });
}

export function urlOf({ address, family, port }: AddressInfo, { tlsCert }: ServerSettings): string {
  const host = WILDCARDS[address] ?? address;
  return `${tlsCert === undefined ? 'http' : 'https'}://${family === 'IPv6' ? `[${host}]` : host}:${port}`;
}
