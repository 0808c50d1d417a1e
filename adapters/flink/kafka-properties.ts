/**
 * A `kafka://` URL's brokers and login, as Java's clients take them (https://kafka.apache.org/41/configuration/).
 * Certificates and keys are given inline, since a task manager has none of the submitter's files.
 */
import { createPrivateKey } from 'node:crypto';
import type { Address } from '../kafka/address.ts';

const SECURITY = 'org.apache.kafka.common.security';

export function kafkaProperties(address: Address): Record<string, string> {
  const { brokers, tls, sasl } = address;
  const hosts = brokers.map(({ host, port }) => `${host.includes(':') ? `[${host}]` : host}:${port}`);
  const properties: Record<string, string> = { 'bootstrap.servers': hosts.join() };
  if (sasl !== undefined || tls !== undefined)
    properties['security.protocol'] = `${sasl ? 'SASL_' : ''}${tls ? 'SSL' : 'PLAINTEXT'}`;
  if (sasl !== undefined) {
    const login = sasl.mechanism === 'PLAIN' ? 'plain.PlainLoginModule' : 'scram.ScramLoginModule';
    properties['sasl.mechanism'] = sasl.mechanism;
    properties['sasl.jaas.config'] =
      `${SECURITY}.${login} required username=${quoted(sasl.username)} password=${quoted(sasl.password)};`;
  }
  if (tls?.ca !== undefined) {
    properties['ssl.truststore.type'] = 'PEM';
    properties['ssl.truststore.certificates'] = tls.ca;
  }
  if (tls?.cert !== undefined && tls.key !== undefined) {
    properties['ssl.keystore.type'] = 'PEM';
    properties['ssl.keystore.certificate.chain'] = tls.cert;
    properties['ssl.keystore.key'] = pkcs8(tls.key, address);
  }
  return properties;
}

/** As Java's `StreamTokenizer` reads a string. */
function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r')}"`;
}

/** Node reads the older forms of a key too, and Java does not. */
function pkcs8(key: string, { url }: Address): string {
  try {
    return createPrivateKey(key).export({ type: 'pkcs8', format: 'pem' }).toString();
  } catch {
    throw url.fault('the option "certKey" must name a private key with no passphrase');
  }
}
