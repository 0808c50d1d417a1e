import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { kafkaProperties } from '../../adapters/flink/kafka-properties.ts';
import { Address } from '../../adapters/kafka/address.ts';
import { project } from '../pipeline/project.ts';

const CERTIFICATE = '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n';
const of = (url, folder = '.') => kafkaProperties(new Address(url, folder));

test('a plain URL gives only its brokers', () => {
  expect(of('kafka://127.0.0.1,[::1]:9093/t')).toEqual({ 'bootstrap.servers': '127.0.0.1:9092,[::1]:9093' });
});

test('a password stays one string of the login', () => {
  expect(of(`kafka://me:${encodeURIComponent('a"\\\n;')}@127.0.0.1/t?sasl=scram-sha-512&tls=true`)).toEqual({
    'bootstrap.servers': '127.0.0.1:9092',
    'security.protocol': 'SASL_SSL',
    'sasl.mechanism': 'SCRAM-SHA-512',
    'sasl.jaas.config': String.raw`org.apache.kafka.common.security.scram.ScramLoginModule required username="me" password="a\"\\\n;";`,
  });
});

test('certificates are inline, and a key is in the one form that Java reads', () => {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const [old, usual] = ['sec1', 'pkcs8'].map((type) => privateKey.export({ type, format: 'pem' }));
  const folder = project({ 'c.pem': CERTIFICATE, 'k.pem': old });
  expect(of('kafka://127.0.0.1/t?ca=c.pem&cert=c.pem&certKey=k.pem', folder)).toMatchObject({
    'security.protocol': 'SSL',
    'ssl.truststore.certificates': CERTIFICATE,
    'ssl.keystore.certificate.chain': CERTIFICATE,
    'ssl.keystore.key': usual,
  });
  expect(() => of('kafka://127.0.0.1/t?cert=c.pem&certKey=c.pem', folder)).toThrow('must name a private key');
});
