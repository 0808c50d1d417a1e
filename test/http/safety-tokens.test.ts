import { generateKeyPairSync, sign } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { Server } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { checkExposure, isLoopback } from '../../adapters/http/listening.ts';
import { tokensIn } from '../../adapters/http/tokens.ts';
import { DEFAULT_SETTINGS } from '../../adapters/settings/server.ts';
import { bearer, PUSHED, READ, reading, statusOf, TOKENS, upgradeStatus, WRITE } from './raw.ts';
import { scratchFolder, serving } from './serving.ts';

/** Whatever address is asked for, loopback is what is listened on. Gives the addresses asked for. */
function keptOnLoopback() {
  const { listen } = Server.prototype;
  const asked = [];
  const spy = vi.spyOn(Server.prototype, 'listen').mockImplementation(function (first, ...rest) {
    // The store's lock is a socket with a path.
    if (typeof first === 'string') return listen.call(this, first, ...rest);
    asked.push(first.host ?? rest[0]);
    return listen.call(this, 0, '127.0.0.1', ...rest.filter((arg) => typeof arg === 'function'));
  });
  onTestFinished(() => spy.mockRestore());
  return asked;
}

it('listens on loopback by default', async () => {
  expect(new URL((await serving()).url).hostname).toBe('127.0.0.1');
});

it('another address is refused with no tokens, and is taken with tokens or with the choice to be open', async () => {
  const asked = keptOnLoopback();
  await expect(serving({ host: '0.0.0.0' })).rejects.toThrow('so it needs tokens');
  expect(asked).toEqual([]);
  expect((await (await serving({ host: '0.0.0.0', ...TOKENS })).send('GET', '/metrics')).status).toBe(401);
  const open = await serving({ host: '0.0.0.0', open: true });
  expect((await open.send('PUT', '/streams/s', PUSHED)).status).toBe(201);
  expect(open.logs.map(({ msg }) => msg)).toContain('anyone who can reach 0.0.0.0 may read and write');
  expect(new Set(asked)).toEqual(new Set(['0.0.0.0']));
});

it('only a loopback address counts as one', () => {
  expect(['127.0.0.1', '127.9.9.9', '::1', '::ffff:127.0.0.1', 'LocalHost'].filter(isLoopback)).toHaveLength(5);
  for (const host of ['::', '0', '192.0.2.1', '127.0.0.1.example', 'localhost.example'])
    expect(() => checkExposure({ ...DEFAULT_SETTINGS, host }, false)).toThrow('needs tokens');
});

it('a read token reads, a write token also writes, and none gets only the bare health', async () => {
  const { send, url } = await serving(TOKENS);
  const statuses = (method, path, body = undefined) =>
    Promise.all(
      [{}, bearer(`${WRITE}x`), bearer(READ), bearer(WRITE)].map(
        async (headers) => (await send(method, path, body, headers)).status,
      ),
    );
  expect(await statuses('PUT', '/streams/s', PUSHED)).toEqual([401, 401, 403, 201]);
  expect(await statuses('POST', '/streams/s', reading(1, 1))).toEqual([401, 401, 403, 200]);
  expect(await statuses('GET', '/metrics')).toEqual([401, 401, 200, 200]);
  expect(await (await send('GET', '/health')).json()).toEqual({ status: 'ok' });
  const basic = { authorization: `Basic ${btoa(`anyone:${READ}`)}` };
  expect((await send('GET', '/metrics', undefined, basic)).headers.get('cache-control')).toBe('private, no-store');
  expect(await statusOf(`${url}/metrics`, 'GET', basic)).toBe(200);
});

it('a token may come in the URL, for WebSocket and EventSource, and is never logged', async () => {
  const { url, logs } = await serving({ ...TOKENS, pipeline: { streams: { s: PUSHED } } });
  expect(await upgradeStatus(`${url}/streams/s`)).toBe(401);
  expect(await upgradeStatus(`${url}/streams/s?access_token=${READ}`)).toBe(101);
  expect(await statusOf(`${url}/metrics?a=b&access_token=${WRITE}`, 'GET')).toBe(200);
  expect(await (await fetch(`${url}/%zz?access_token=${READ}`)).text()).not.toContain(READ);
  expect(JSON.stringify(logs)).not.toContain('0123456789abcdef');
});

it('open with a write token lets anyone read and nobody else write', async () => {
  const writeTokenFile = join(scratchFolder(), 'tokens');
  writeFileSync(writeTokenFile, `\ufeff# old and new\r\n${WRITE}\r\n\r\n${WRITE}2\r\n`);
  const { send } = await serving({ open: true, writeTokenFile });
  expect((await send('GET', '/metrics')).status).toBe(200);
  expect((await send('PUT', '/streams/s', PUSHED)).status).toBe(401);
  expect((await send('PUT', '/streams/s', PUSHED, bearer(`${WRITE}2`))).status).toBe(201);
});

it.each([
  [{ readTokens: ['short'] }, 'a read token needs 16'],
  [tokensIn({ QUADRILL_WRITE_TOKEN: '' }), 'a write token needs 16'],
  [{ readTokens: [READ], writeTokens: [READ] }, 'also a write token'],
  [{ readTokens: [READ], open: true }, 'would guard nothing'],
  [{ tlsCert: 'cert.pem' }, 'needs both'],
])('unsafe settings are refused: %j', async (settings, message) => {
  await expect(serving(settings)).rejects.toThrow(message);
});

/** For 127.0.0.1, signed by itself: https://www.rfc-editor.org/rfc/rfc5280#section-4.1 */
function certificate() {
  const der = (tag, ...parts) => {
    const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([Buffer.from([tag, ...(body.length < 128 ? [] : [0x81]), body.length]), body]);
  };
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const algorithm = der(0x30, der(6, [43, 101, 112]));
  const name = der(0x30, der(0x31, der(0x30, der(6, [85, 4, 3]), der(12, 'q'))));
  const validity = der(0x30, der(23, '200101000000Z'), der(23, '491231000000Z'));
  const address = der(0xa3, der(0x30, der(0x30, der(6, [85, 29, 17]), der(4, der(0x30, der(0x87, [127, 0, 0, 1]))))));
  const spki = publicKey.export({ type: 'spki', format: 'der' });
  const signed = der(0x30, der(0xa0, der(2, [2])), der(2, [1]), algorithm, name, validity, name, spki, address);
  const whole = der(0x30, signed, algorithm, der(3, [0], sign(null, signed, privateKey)));
  const cert = `-----BEGIN CERTIFICATE-----\n${whole.toString('base64').replace(/.{64}(?!$)/g, '$&\n')}\n-----END CERTIFICATE-----\n`;
  return { cert, key: privateKey.export({ type: 'pkcs8', format: 'pem' }) };
}

it('serves HTTPS with a certificate, and refuses a key that is not its own', async () => {
  const folder = scratchFolder();
  const [tlsCert, tlsKey] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const { cert, key } = certificate();
  writeFileSync(tlsCert, cert);
  writeFileSync(tlsKey, certificate().key);
  await expect(serving({ tlsCert, tlsKey })).rejects.toThrow('give a certificate and its own key');
  writeFileSync(tlsKey, key);
  const { url } = await serving({ tlsCert, tlsKey });
  const status = await new Promise((resolve, reject) =>
    get(`${url}/health`, { ca: cert, agent: false }, (response) => resolve(response.resume().statusCode)).on(
      'error',
      reject,
    ),
  );
  expect(status).toBe(200);
});
