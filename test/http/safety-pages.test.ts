import { expect, it } from 'vitest';
import { bearer, PUSHED, READ, reading, statusOf, TOKENS, upgradeStatus, WRITE } from './raw.ts';
import { serving } from './serving.ts';

const FOREIGN = 'https://foreign.example';
const pipeline = { streams: { s: PUSHED } };
const RECORD = JSON.stringify(reading(1, 1));
const JSON_TYPE = { 'content-type': 'application/json' };

it('a foreign page cannot write, not even by a form, and the own pages can', async () => {
  const { url } = await serving({ pipeline });
  const push = (headers) => statusOf(`${url}/streams/s`, 'POST', { ...JSON_TYPE, ...headers }, RECORD);
  for (const type of ['text/plain', 'application/x-www-form-urlencoded', 'multipart/form-data; boundary=x'])
    expect(await push({ origin: FOREIGN, 'content-type': type })).toBe(403);
  for (const origin of ['null', 'http://127.0.0.1:1', `${url}.foreign.example`])
    expect(await push({ origin })).toBe(403);
  for (const site of ['cross-site', 'same-site'])
    expect(await push({ 'sec-fetch-site': site, 'sec-fetch-dest': 'document' })).toBe(403);
  expect(await push({ origin: url })).toBe(200);
});

it('a foreign page cannot read by fetch, script or WebSocket, and may link', async () => {
  const { url } = await serving({ pipeline });
  const embedded = (dest) =>
    statusOf(`${url}/metrics`, 'GET', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': dest });
  expect(await Promise.all(['script', 'iframe', 'document'].map(embedded))).toEqual([403, 403, 200]);
  expect(await statusOf(`${url}/metrics`, 'GET', { origin: FOREIGN })).toBe(403);
  expect(await upgradeStatus(`${url}/streams/s`, { origin: FOREIGN })).toBe(403);
  expect(await upgradeStatus(`${url}/streams/s`, { origin: url })).toBe(101);
});

it('a rebound name is refused, and the names that the operator gave are not', async () => {
  const { url } = await serving({ pipeline, base: 'https://air.example/', hostName: ['sensors.example'] });
  const status = (host) => statusOf(`${url}/metrics`, 'GET', { host, 'sec-fetch-site': 'same-origin' });
  for (const host of ['foreign.example:7480', 'localhost.foreign.example', '127.0.0.1.foreign.example', 'a@localhost'])
    expect(await status(host), host).toBe(403);
  for (const host of ['LOCALHOST:1', '[::1]:7480', 'air.example', 'Sensors.Example.:80'])
    expect(await status(host), host).toBe(200);
  const rebound = { host: 'foreign.example', origin: 'http://foreign.example' };
  expect(await upgradeStatus(`${url}/streams/s`, rebound)).toBe(403);
});

it('CORS lets a named origin do what its token does, and * lets any page only read', async () => {
  const named = await serving({ pipeline, cors: [FOREIGN], ...TOKENS });
  const asking = { 'access-control-request-method': 'POST', 'access-control-request-headers': 'authorization' };
  const preflight = await named.send('OPTIONS', '/streams/s', undefined, { origin: FOREIGN, ...asking });
  expect(preflight.status).toBe(204);
  expect(Object.fromEntries(preflight.headers)).toMatchObject({
    'access-control-allow-origin': FOREIGN,
    'access-control-allow-headers': 'authorization',
    vary: 'Origin',
  });
  const push = async ({ send }, headers) => (await send('POST', '/streams/s', reading(1, 1), headers)).status;
  expect(await push(named, { origin: FOREIGN, ...bearer(WRITE) })).toBe(200);
  expect(await push(named, { origin: FOREIGN, ...bearer(READ) })).toBe(403);
  expect(await push(named, { origin: 'https://other.example', ...bearer(WRITE) })).toBe(403);

  const any = await serving({ pipeline, cors: ['*'] });
  const read = await any.send('GET', '/metrics', undefined, { origin: FOREIGN });
  expect([read.status, read.headers.get('access-control-allow-origin')]).toEqual([200, '*']);
  expect(await push(any, { origin: FOREIGN })).toBe(403);
});

it('every route in the OpenAPI description obeys the rules on tokens and origins', async () => {
  const { send, url } = await serving({ pipeline, ...TOKENS });
  const { paths } = await (await send('GET', '/openapi.json', undefined, bearer(READ))).json();
  expect(Object.keys(paths)).toContain('/metrics');
  for (const [template, item] of Object.entries(paths)) {
    for (const method of ['GET', 'PUT', 'POST', 'PATCH', 'DELETE'].filter((name) => name.toLowerCase() in item)) {
      const status = (headers) => statusOf(url + template.replace(/\{.*?\}/g, 's'), method, headers);
      const label = `${method} ${template}`;
      expect(await status({ origin: FOREIGN, ...bearer(WRITE) }), label).toBe(403);
      if (!['/health', '/', '/console/{file}'].includes(template)) expect(await status({}), label).toBe(401);
      if (method !== 'GET' && !['/sparql', '/explain', '/lift'].includes(template))
        expect(await status(bearer(READ)), label).toBe(403);
    }
  }
});

it('no answer may be sniffed or run as a page', async () => {
  const { send } = await serving();
  for (const path of ['/health', '/no/such/thing', '/%zz']) {
    const { headers } = await send('GET', path);
    expect(headers.get('x-content-type-options')).toBe('nosniff');
    expect(headers.get('content-security-policy')).toContain("default-src 'none'");
  }
});
