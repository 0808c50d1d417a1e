/** A throw-away certificate authority, made with OpenSSL in a server's folder. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './install.ts';
import { HOST, type Server } from './server.ts';

/** Paths of PEM files. The server's certificate is for 127.0.0.1 and localhost. */
export interface Certificates {
  readonly ca: string;
  readonly serverCert: string;
  readonly serverKey: string;
  /** The key and then the certificate, as Java's servers want them. */
  readonly serverBundle: string;
  readonly clientCert: string;
  readonly clientKey: string;
}

export async function makeCertificates(server: Pick<Server, 'folder' | 'file'>): Promise<Certificates> {
  const config = server.file('openssl.cnf', '[req]\ndistinguished_name = name\n[name]');
  const issue = async (name: string, extensions: string[], issuer: string[] = []): Promise<string[]> => {
    const [cert, key] = [join(server.folder, `${name}.pem`), join(server.folder, `${name}.key`)];
    await run('openssl', [
      ...['req', '-x509', '-config', config, '-days', '2', '-subj', `/CN=${name}`, '-out', cert, '-keyout', key],
      ...['-nodes', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', ...issuer],
      ...extensions.flatMap((extension) => ['-addext', extension]),
    ]);
    return [cert, key];
  };
  const [ca, caKey] = await issue('authority', ['basicConstraints=critical,CA:TRUE', 'keyUsage=keyCertSign']);
  const issuer = ['-CA', ca, '-CAkey', caKey];
  const [serverCert, serverKey] = await issue('server', [`subjectAltName=IP:${HOST},DNS:localhost`], issuer);
  const [clientCert, clientKey] = await issue('client', ['extendedKeyUsage=clientAuth'], issuer);
  const serverBundle = server.file('bundle.pem', readFileSync(serverKey, 'utf8') + readFileSync(serverCert, 'utf8'));
  return { ca, serverCert, serverKey, serverBundle, clientCert, clientKey };
}
