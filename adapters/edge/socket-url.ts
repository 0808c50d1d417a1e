/** A ws: or wss: URL between two layers. Its user, with no password, is the token that they share. */
import { createSecureContext } from 'node:tls';
import { messageOf, type Place } from '../../engine/errors.ts';
import { ServerUrl, type TlsFiles } from '../message/server-url.ts';

/** A site sends each bulletin as one message. The answer to each is empty, or else the reason for its rejection. */
export const PROTOCOL = 'quadrill-summaries';
/** In milliseconds. */
export const ANSWER_LIMIT = 30_000;

export interface SocketUrl {
  readonly url: ServerUrl;
  readonly isSecure: boolean;
  readonly tls: TlsFiles;
  /** The value of that header. */
  readonly authorization: string | undefined;
}

export function socketUrl(location: string, directory: string | undefined, at: Place | undefined): SocketUrl {
  const url = new ServerUrl(location, at);
  const isSecure = url.url.protocol === 'wss:';
  const tls = isSecure ? url.tlsFiles(directory) : {};
  url.refuseOthers();
  if (tls.cert !== undefined) checkPair(tls, url);
  const { username: token, password } = url.credentials ?? {};
  if (token !== undefined && (password !== '' || !/^[\x21-\x7e]+$/.test(token)))
    throw url.fault('write the token as TOKEN@HOST, in printable ASCII with no blank');
  return { url, isSecure, tls, authorization: token && `Bearer ${token}` };
}

function checkPair(tls: TlsFiles, url: ServerUrl): void {
  try {
    createSecureContext(tls);
  } catch (error) {
    const { reason = messageOf(error) } = error as { reason?: string };
    throw url.fault(`"cert" and "key" are not a certificate and its key, with no passphrase: ${reason}`);
  }
}
