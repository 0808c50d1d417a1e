/** queries/edge in separate processes, on real brokers and on WebSockets. */
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { connectAsync } from 'mqtt';
import { expect, it, onTestFinished } from 'vitest';
import { freeLink } from '../../queries/edge/layers.js';
import { expectCentralAnswers, layer, recordsOf, siteOnFile } from '../edge/layers.ts';
import { scratchFolder } from '../http/serving.ts';
import { makeCertificates } from './harness/certificates.ts';
import { describeService, HOST, KAFKA, MOSQUITTO } from './harness/services.ts';
import { clients, eventually } from './kafka-client.ts';

const statusesOf = (layers) => Promise.all(layers.map(async ({ outcome }) => (await outcome).status));

function certificatesIn(folder) {
  const file = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  return makeCertificates({ folder, file });
}

function said({ child }, words) {
  let all = '';
  child.stderr.on('data', (text) => {
    all += text;
  });
  return eventually(() => expect(all).toContain(words));
}

describeService(KAFKA, (kafka) => {
  it('gives the central answers through three layers, with one site killed and one delayed', async () => {
    const folder = scratchFolder();
    const { topic, url, send, messages } = clients(kafka);
    const [input, lower, upper] = [await topic(), await topic(3), await topic(2)];
    const [north, south, west] = ['north', 'south', 'west'].map((site) => recordsOf(site, 120));
    const patient = { WAIT: '2m' };
    const centre = layer(folder, 'centre', { ...patient, FROM: url(upper), SITES: 'region,west' });
    const middle = layer(folder, 'middle', {
      ...patient,
      FROM: url(lower),
      SITES: 'north,south',
      SITE: 'region',
      TO: url(upper),
    });
    const onFile = siteOnFile(folder, west, { SITE: 'west', EVERY: '10s', TO: url(upper) });
    const startNorth = (RECORDS) =>
      layer(folder, 'site', { SITE: 'north', EVERY: '2s', TO: url(lower), RECORDS }, '--checkpoint 1h');

    // Its only checkpoint is the first, so after the kill it sends its summaries again.
    await send(
      input,
      north.slice(0, 65).map((value) => ({ value })),
    );
    const killed = startNorth(url(input));
    const sent = async () => (await messages(lower)).length;
    await eventually(async () => expect(await sent()).toBeGreaterThanOrEqual(2 * 32));
    killed.child.kill('SIGKILL');
    await killed.outcome;
    await send(
      input,
      north.slice(65).map((value) => ({ value })),
    );
    const restarted = startNorth(url(input, 'until=end'));
    expect(await statusesOf([restarted, onFile])).toEqual([0, 0]);
    expect(await sent()).toBeGreaterThanOrEqual(2 * (32 + 60));

    const delayed = siteOnFile(folder, south, { SITE: 'south', EVERY: '5s', TO: url(lower) });
    expect(await statusesOf([delayed, middle, centre])).toEqual([0, 0, 0]);
    expectCentralAnswers((await centre.outcome).stdout, [north, south, west]);
  }, 200_000);
});

describeService(MOSQUITTO, (mosquitto) => {
  it('gives the central answers, of summaries that the broker kept while the centre was down', async () => {
    const folder = scratchFolder();
    const link = `mqtt://${HOST}:${mosquitto.port}/summaries`;
    const [north, south] = ['north', 'south'].map((site) => recordsOf(site, 40));
    const startCentre = () => layer(folder, 'centre', { FROM: link, SITES: 'north,south' }, '--store centre');
    const first = startCentre();
    // The reject of a retained message shows that the centre has subscribed.
    const client = await connectAsync(link);
    onTestFinished(() => client.endAsync());
    const rejected = said(first, 'is no summary');
    await client.publishAsync('summaries', 'hello', { qos: 1, retain: true });
    await rejected;
    expect(await statusesOf([siteOnFile(folder, north, { SITE: 'north', EVERY: '5s', TO: link })])).toEqual([0]);
    first.child.kill('SIGKILL');
    await first.outcome;
    expect(await statusesOf([siteOnFile(folder, south, { SITE: 'south', TO: link })])).toEqual([0]);
    const { status, stdout } = await startCentre().outcome;
    expect(status).toBe(0);
    expectCentralAnswers(stdout, [north, south]);
  }, 100_000);
});

it('goes on past a site whose standard input is silent, and ends with it', async () => {
  const [folder, link, north] = [scratchFolder(), await freeLink(), recordsOf('north', 20)];
  const centre = layer(folder, 'centre', { FROM: link, SITES: 'north,silent', WAIT: '5m' });
  const silent = layer(folder, 'site', { SITE: 'silent', TO: link });
  siteOnFile(folder, north, { SITE: 'north', TO: link });
  await centre.printed('"query":"words"');
  silent.child.stdin.end();
  expect(await statusesOf([silent, centre])).toEqual([0, 0]);
  expectCentralAnswers((await centre.outcome).stdout, [north]);
}, 60_000);

it('loses and doubles nothing when a middle layer is killed, with its checkpoint behind what it has sent', async () => {
  const [folder, upper, lower] = [scratchFolder(), await freeLink(), await freeLink()];
  const [north, south] = ['north', 'south'].map((site) => recordsOf(site, 80));
  const centre = layer(folder, 'centre', { FROM: upper, SITES: 'region', WAIT: '5m' });
  const region = { FROM: lower, SITES: 'north,south', SITE: 'region', TO: upper, WAIT: '5m' };
  const killed = layer(folder, 'middle', region, '--checkpoint 1h');
  const live = layer(folder, 'site', { SITE: 'north', EVERY: '2s', TO: lower });
  live.child.stdin.write(north.slice(0, 46).join(''));
  expect(await statusesOf([siteOnFile(folder, south, { SITE: 'south', EVERY: '5s', TO: lower })])).toEqual([0]);
  await centre.printed('00:00:30');
  killed.child.kill('SIGKILL');
  await killed.outcome;
  live.child.stdin.end(north.slice(46).join(''));
  expect(await statusesOf([layer(folder, 'middle', region), live, centre])).toEqual([0, 0, 0]);
  const { stdout, stderr } = await centre.outcome;
  expect(stderr).not.toContain('different summaries');
  expectCentralAnswers(stdout, [north, south]);
}, 100_000);

it('takes summaries over TLS, from sites that trust the centre and that it trusts', async () => {
  const [folder, north] = [scratchFolder(), recordsOf('north', 20)];
  const { ca, serverCert, serverKey, clientCert, clientKey } = await certificatesIn(folder);
  const strangers = await certificatesIn(scratchFolder());
  const link = (await freeLink()).replace('ws:', 'wss:');
  const FROM = `${link}?cert=${serverCert}&key=${serverKey}&ca=${ca}`;
  const centre = layer(folder, 'centre', { FROM, SITES: 'north' });
  const send = (options, STORE) => siteOnFile(folder, north, { SITE: 'north', TO: `${link}?${options}`, STORE });
  const own = `cert=${clientCert}&key=${clientKey}`;
  const refused = [
    [own, /give its authority as "ca"/],
    [`ca=${ca}`, /demands a client certificate/],
    [`ca=${ca}&cert=${serverCert}&key=${clientKey}`, /not a certificate and its key/],
  ];
  for (const [i, [options, reason]] of refused.entries()) {
    const { status, stderr } = await send(options, join(folder, `refused-${i}`)).outcome;
    expect([status > 0, stderr]).toEqual([true, expect.stringMatching(reason)]);
  }
  const foreign = `ca=${ca}&cert=${strangers.clientCert}&key=${strangers.clientKey}`;
  const stranger = send(foreign, join(folder, 'stranger'));
  await said(stranger, "may not trust this site's certificate");
  stranger.child.kill('SIGKILL');
  expect(await statusesOf([send(`ca=${ca}&${own}`, join(folder, 'trusted')), centre])).toEqual([0, 0]);
  const { stdout, stderr } = await centre.outcome;
  expect(stderr).toMatch(/turned away at the TLS handshake: (UNABLE_TO|CERT_SIGNATURE)/);
  expectCentralAnswers(stdout, [north]);
}, 100_000);

it('runs three sites and a centre over WebSockets with one command', async () => {
  const script = fileURLToPath(new URL('../../queries/edge/start.js', import.meta.url));
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [script, '30']);
  // Three sites with 50 numbers a second each.
  expect(stdout).toMatch(/\b4500\b/);
  expect(stdout).toMatch(/\bthe\b/);
  expect(stderr).not.toContain('lacks');
}, 100_000);
