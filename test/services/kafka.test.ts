import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { START, writeReadings } from '../../queries/air/generate.js';
import { expectRows, runPipeline, succeed, writtenRows } from '../air/pipeline.ts';
import { quadrill } from '../cli/command.ts';
import { scratchFolder } from '../http/serving.ts';
import { describeService, HOST, KAFKA } from './harness/services.ts';
import { answers, cells, clients, eventually, reading, running, steady, T0 } from './kafka-client.ts';

const KILLS = Number(process.env.QUADRILL_KILLS ?? 4);
const SEED = Number(process.env.QUADRILL_SEED ?? 1);
const tens = (count) => Array(count).fill('10,10');
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

describeService(KAFKA, (kafka) => {
  const { admin, committed, messages, producer, send, topic, url, wire } = clients(kafka);
  const filled = async (records, partitions, configs) => {
    const name = await topic(partitions, configs);
    await send(name, records);
    return name;
  };

  it('keeps a watermark for each partition, however far one is ahead', async () => {
    const half = (from, partition) => steady(from, from + 10_000).map((record) => ({ ...record, partition }));
    const name = await filled([...half(10_000, 0), ...half(0, 2)], 3);
    const from = url(name, 'until=end').replace('//', `//${HOST}:${kafka.port},`);
    expect(await answers({ from })).toEqual(tens(2000));
  });

  it('does not let a partition that stopped long ago hold the others back', async () => {
    const name = await filled([reading(0, 7, { partition: 1 }), ...steady(1000, 1031)], 2);
    const run = running({ from: url(name), idle: '200ms' });
    await eventually(() => expect(cells(run.seen.stdout).slice(0, 4)).toEqual(['1,7', ...tens(3)]));
  });

  it("reads every codec as Java's broker writes it, from several topics", async () => {
    // Enough for several blocks in a batch.
    const fill = (codec) => filled(steady(0, 3000), 1, { 'compression.type': codec });
    const names = await Promise.all(['gzip', 'snappy', 'lz4', 'zstd'].map(fill));
    expect(await answers({ from: url(names.join(), 'until=end') })).toEqual(Array(300).fill('40,40'));
  });

  it('gives the same answers, rejects and late entries when workers parse', async () => {
    const records = steady(0, 12_000, 3);
    records.splice(6000, 0, { value: '{"v":' }, reading(0, 7), { key: 'gone', value: null });
    const name = await filled(records, 3);
    const { stdout, stderr } = await running({ from: url(name, 'until=end') }, { flags: '--workers 2' }).outcome;
    expect(cells(stdout)).toEqual(tens(1200));
    expect(stderr).toContain('read 12001, rejected 1, late 1');
    expect(stderr).not.toMatch(/main thread|not used/);
  });

  it('gives key, topic and timestamp, skips a tombstone, and rejects a bad message alone', async () => {
    const at = (second, key, value, headers) => ({ key, value, headers, timestamp: BigInt(T0 + second * 1000) });
    const csv = { 'Content-Type': 'text/csv' };
    const name = await filled([
      at(1, 'a', '{"v":1}'),
      at(2, 'a', null),
      at(3, 'b', '{"v":'),
      at(11, 'c', 'v,w\n2,0\n3,0\n', csv),
    ]);
    const query =
      'SELECT ?k ?t ?v FROM STREAM <s> [RANGE 10s TUMBLING] WHERE { ?r :v ?v; :key ?k; :topic ?t } ORDER BY ?v';
    const run = running({ from: url(name, 'until=end'), time: 'arrival' }, { query, rejects: 'rejects.jsonl' });
    const { stdout } = await run.outcome;
    expect(cells(stdout)).toEqual([`a,${name},1`, `c,${name},2`, `c,${name},3`]);
    expect(stdout).toMatch(/2024-01-01T00:00:20\S*,c,/);
    const rejects = readFileSync(join(run.folder, 'rejects.jsonl'), 'utf8').trim().split('\n');
    expect(rejects).toEqual([expect.stringContaining(`${name}/0`)]);
    const later = url(name, 'until=end&start=2024-01-01T00:00:05Z');
    expect(await answers({ from: later, time: 'arrival' }, { query })).toHaveLength(2);
    expect(await answers({ from: url(name, 'until=end&start=latest') })).toEqual([]);
  });

  it('reads RDF, and leaves out aborted transactions', async () => {
    const name = await topic();
    await producer({ idempotent: true, transactionalId: name }, async (client) => {
      for (const [v, ending] of [
        [1, 'abort'],
        [10, 'commit'],
        [100, 'abort'],
        [1000, 'commit'],
      ]) {
        const transaction = await client.beginTransaction();
        await transaction.send({ messages: wire(name, [{ value: `<x:r${v}> <x:v> ${v} .`, timestamp: BigInt(T0) }]) });
        await transaction[ending]();
      }
    });
    const query = 'SELECT (SUM(?v) AS ?sum) FROM STREAM <s> [RANGE 10s TUMBLING] WHERE { ?r <x:v> ?v }';
    const stream = { from: url(name, 'until=end'), format: 'turtle', time: 'arrival' };
    // The last marker is written after the commit has been answered.
    await eventually(async () => expect(await answers(stream, { query })).toEqual(['1010']));
  });

  it("goes on from a group's offsets, and is loud if records were deleted unread", async () => {
    const name = await filled(steady(0, 20));
    const from = url(name, `until=end&group=${name}`);
    expect(await answers({ from })).toEqual(tens(2));
    await send(name, steady(20, 30));
    expect(await answers({ from })).toEqual(tens(1));
    await send(name, steady(30, 50));
    await admin((a) => a.deleteRecords({ topics: [{ name, partitions: [{ partition: 0, offset: 40n }] }] }));
    const loss = 'offsets 30 to 39 were deleted before they were read';
    expect(await running({ from }).outcome).toMatchObject({ status: 1, stderr: expect.stringContaining(loss) });
    const { stdout, stderr } = await running({ from: `${from}&lost=skip` }).outcome;
    expect([cells(stdout), stderr]).toEqual([tens(1), expect.stringContaining(loss)]);
  });

  it('shares partitions in a group, and takes them back when a member leaves', async () => {
    const name = await topic(2);
    const query = 'SELECT ?v FROM STREAM <s> [RANGE 1s TUMBLING] WHERE { ?r :v ?v }';
    const members = [0, 1].map(() => running({ from: url(name, `group=${name}`), idle: '100ms' }, { query }));
    const seen = () => members.map((member) => cells(member.seen.stdout).map(Number));
    const pair = (second) =>
      send(
        name,
        [0, 1].map((partition) => reading(second, second + partition, { partition })),
      );
    await eventually(async () => {
      const group = (await admin((a) => a.describeGroups({ groups: [name] }))).get(name);
      expect([group.state.toLowerCase(), group.members.size]).toEqual(['stable', 2]);
    });
    await pair(0);
    await eventually(() => expect(seen().sort()).toEqual([[0], [1]]));
    await members[0].end('SIGTERM');
    await pair(1000);
    await eventually(() => expect(seen()[1].slice(1).sort()).toEqual([1000, 1001]));
  });

  it('follows a topic that gains partitions or is made again', async () => {
    const name = await filled([reading(0, 1)]);
    const run = running(
      { from: url(name), idle: '100ms' },
      { query: 'SELECT ?v FROM STREAM <s> [RANGE 1s TUMBLING] WHERE { ?r :v ?v }' },
    );
    const gives = (values) => eventually(() => expect(cells(run.seen.stdout)).toEqual(values));
    await gives(['1']);
    await admin((a) => a.createPartitions({ topics: [{ name, count: 2, assignments: null }] }));
    await eventually(() => send(name, [reading(1000, 2, { partition: 1 })]));
    await gives(['1', '2']);
    await admin((a) => a.deleteTopics({ topics: [name] }));
    await eventually(() => topic(1, {}, name));
    await send(name, [reading(2000, 3)]);
    await gives(['1', '2', '3']);
    expect(run.seen.stderr).toContain('no longer the one that was being read');
  });

  it("writes keyed results to Java's partitions, under ids that stay the same, in batches that the topic takes", async () => {
    const [name, out] = await Promise.all([
      filled(Array.from({ length: 40 }, (_, i) => reading(i, i % 2 ? 'foobar' : 'abc'))),
      topic(7, { 'max.message.bytes': '1000' }),
    ]);
    const query = 'SELECT ?v (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 2s TUMBLING] WHERE { ?r :v ?v } GROUP BY ?v';
    for (const codec of ['none', 'lz4'])
      await answers({ from: url(name, 'until=end') }, { query, to: url(out, `key=v&compression=${codec}`) });
    const written = await messages(out);
    expect([written.length, new Set(written.map(({ id }) => id)).size]).toEqual([80, 40]);
    // Kafka's own tests give these two hashes.
    const partitions = { abc: 479470107 % 7, foobar: (-790332482 & 0x7fffffff) % 7 };
    for (const { key, partition, text, 'content-type': type } of written) {
      expect([partition, type, JSON.parse(text)]).toMatchObject([
        partitions[key],
        'application/json',
        { v: key, n: 1 },
      ]);
    }
  });

  const secure = (name, query, password = kafka.password) =>
    `kafka://${kafka.username}:${encodeURIComponent(password)}@${HOST}:${kafka.securePort}/${name}?${query}`;

  it('logs in by PLAIN, SCRAM and a client certificate', async () => {
    const [name, out] = await Promise.all([filled(steady(0, 10)), topic()]);
    const { ca, clientCert, clientKey } = kafka.tls;
    const mutual = `kafka://${HOST}:${kafka.mutualPort}/${out}?ca=${ca}&cert=${clientCert}&certKey=${clientKey}`;
    const to = [mutual, secure(out, `ca=${ca}`), secure(out, `ca=${ca}&sasl=scram-sha-512`)];
    await answers({ from: secure(name, `ca=${ca}&sasl=scram-sha-256&until=end&group=${name}`) }, { to });
    expect((await messages(out)).map(({ text }) => JSON.parse(text).sum)).toEqual([10, 10, 10]);
  });

  it('names a wrong password, an unknown authority and a missing topic, and shows no secret', async () => {
    const ca = `ca=${kafka.tls.ca}`;
    const cases = [
      [{ from: secure('t', ca, 'hush-hush') }, {}, 'refused the user name or password'],
      [
        { from: url('t') },
        { to: secure('t', `${ca}&sasl=scram-sha-256`, 'hush-hush') },
        'refused the user name or password',
      ],
      [{ from: secure('t', 'tls=true', 'hush-hush') }, {}, 'TLS failed'],
      [{ from: url('absent', 'until=end') }, {}, 'there is no topic "absent"'],
    ];
    for (const [stream, options, reason] of cases) {
      const { status, stderr } = await running(stream, options).outcome;
      expect([status, stderr]).toEqual([1, expect.stringContaining(reason)]);
      expect(stderr).not.toContain('hush');
    }
  });

  it('gives the answers of queries/air from Kafka to Kafka', async () => {
    const [folder, options] = [scratchFolder(), { rows: 3000, sensors: 12, periodMs: 3_000_000 }];
    writeReadings(join(folder, 'readings.csv'), options);
    const queries = [
      'sensors-hour',
      'sensors-week',
      'sensors-total',
      ...['ranking', 'grid'].flatMap((q) => ['hour', 'day', 'week'].map((size) => `${q}-${size}`)),
    ];
    await topic(3, {}, 'air-readings');
    await succeed(
      `replay ${join(folder, 'readings.csv')} --time timestamp --to ${url('air-readings', 'key=sensor_id')}`,
    );
    await runPipeline(join(folder, 'readings.csv'), folder, START);
    await succeed('run kafka.yaml', {
      AIR_KAFKA: `${HOST}:${kafka.port}`,
      AIR_READ: 'until=end',
      AIR_OUT: join(folder, 'kafka'),
    });
    const compare = async (query) => {
      const rows = (await messages(`air-${query}`)).map(({ text }) => Object.values(JSON.parse(text)));
      expectRows(
        rows.map(([, end, ...rest]) => [Date.parse(end), ...rest]),
        writtenRows(folder, query),
      );
    };
    await Promise.all(queries.map(compare));
  });

  it(
    `holds the store of an unbroken run after ${KILLS} SIGKILLs`,
    async () => {
      let state = SEED;
      const random = () => {
        state = (state * 48271) % 2147483647;
        return state / 2147483647;
      };
      const name = await topic(3);
      const query =
        'SELECT (COUNT(*) AS ?n) (SUM(?v) AS ?sum) FROM STREAM <s> [RANGE 200s STEP 50s] WHERE { ?r :v ?v }';
      const job = (folder, options, workers) =>
        running(
          { from: url(name, options), lateness: '5s', idle: '1h' },
          { query, folder, to: 'store', store: 'store', flags: `--checkpoint 100ms --workers ${workers}` },
        );
      const [broken, unbroken] = [scratchFolder(), scratchFolder()];
      let sent = 0;
      const more = (count) =>
        send(
          name,
          Array.from({ length: count }, () =>
            reading(sent++ - random() * 8, sent, { partition: Math.floor(random() * 3) }),
          ),
        );
      for (let kill = 0; kill < KILLS; kill++) {
        const run = job(broken, `group=${name}`, 1 + (kill % 2));
        const before = sent;
        await more(300);
        await eventually(async () => {
          expect(run.child.exitCode, run.seen.stderr).toBe(null);
          expect(sum(await committed(name, name, [0, 1, 2]))).toBeGreaterThan(before);
        });
        // The kill comes at a random moment, while records are flowing.
        const flowing = more(3000);
        await new Promise((resolve) => setTimeout(resolve, random() * 400));
        await Promise.all([run.end('SIGKILL'), flowing]);
      }
      const stored = async (folder, options, workers) => {
        const { status, stderr } = await job(folder, options, workers).outcome;
        expect(status, stderr).toBe(0);
        const { stdout } = await quadrill(folder, 'dump --store store');
        return stdout.split('\n').sort();
      };
      const expected = await stored(unbroken, 'until=end', 1);
      expect(expected.length).toBeGreaterThan(sent / 50);
      expect(await stored(broken, `group=${name}&until=end`, 2)).toEqual(expected);
      expect(sum(await committed(name, name, [0, 1, 2]))).toBe(sent);
    },
    120_000 + KILLS * 20_000,
  );

  it('loses nothing, as source or as sink, when the broker is killed in mid-stream', async () => {
    const [name, out] = await Promise.all([filled(steady(0, 505, 2), 2), topic()]);
    const run = running({ from: url(name, `group=${name}`), idle: '1h' }, { to: url(out) });
    const gives = (count) =>
      eventually(async () => {
        const results = new Map((await messages(out)).map(({ id, text }) => [id, JSON.parse(text)]));
        expect(
          Array.from(results.values(), ({ n, sum }) => `${n},${sum}`),
          run.seen.stderr,
        ).toEqual(tens(count));
      });
    await gives(50);
    await send(name, steady(505, 5005, 2));
    await kafka.restart('kill');
    await eventually(() => send(name, steady(5005, 6005, 2)));
    await gives(600);
    await eventually(() => expect(run.seen.stderr).toContain('reading again'));
  });
});
