import { expect, it } from 'vitest';
import { HEADER, project, SUMS } from '../pipeline/project.ts';
import { runCql } from './cassandra-client.ts';
import { CASSANDRA, describeService, HOST } from './harness/services.ts';
import { hourlyReadings, runThroughOutage, startJob } from './jobs.ts';

const once = (projection: string) =>
  `SELECT ${projection} FROM STREAM <readings> [RANGE 1d] WHERE { [] field:level 8 }`;

describeService(CASSANDRA, (server) => {
  const cql = (...statements: string[]) => runCql(server, ...statements);
  const KEYSPACE =
    "CREATE KEYSPACE IF NOT EXISTS made WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}";
  const rowsOf = async (query: string) =>
    (await cql(query.replace('SELECT', 'SELECT JSON'))).map((row) => JSON.parse(row['[json]']));
  const pipeline = (path: string, text = SUMS, account = `${server.username}:${server.password}@`) => ({
    queries: { sums: { text, to: `cassandra://${account}${HOST}:${server.port}/${path}` } },
  });

  it('makes the keyspace and the table over TLS, and holds each row once however often it is sent', async () => {
    const folder = project();
    const path = `Plant/Sums?partition=sensor&replication=1&ttl=1d&ca=${server.tls.ca}`;
    for (const _ of [1, 2]) await startJob(folder, pipeline(path)).done;
    const rows = await cql(
      `SELECT window_start, window_end, sum, TTL(sum) AS ttl FROM "Plant"."Sums" WHERE sensor = 'a'`,
    );
    const hour = (hours: number) => new Date(Date.UTC(2022, 4, 1, hours));
    expect(rows).toMatchObject([
      { window_start: hour(0), window_end: hour(1), sum: 5 },
      { window_start: hour(1), window_end: hour(2), sum: 8 },
    ]);
    expect(rows[0].ttl).toBeGreaterThan(80_000);
  });

  it("keeps a stream's records in order of time, with the fields that are named", async () => {
    const records = [
      { timestamp: 1467331260, sensorId: 'fan', value: 'Mw==' },
      { timestamp: 1467331200, sensorId: 'fan', value: '1234' },
      { timestamp: 1467331260, sensorId: 'fan' },
      { timestamp: 1467331300, value: 'Mw==' },
    ];
    const folder = project({ 'raw.jsonl': records.map((record) => JSON.stringify(record)).join('\n') });
    const { to } = pipeline('made/raw?fields=sensorId,value&partition=sensorId&unfit=skip').queries.sums;
    await cql(KEYSPACE);
    const job = startJob(folder, { streams: { raw: { from: 'raw.jsonl', to } } });
    await job.done;
    expect(await cql(`SELECT window_end, value FROM made.raw WHERE "sensorId" = 'fan'`)).toEqual([
      { window_end: new Date(1467331200_000), value: '1234' },
      { window_end: new Date(1467331260_000), value: 'Mw==' },
      { window_end: new Date(1467331260_000), value: null },
    ]);
    expect(job.warnings).toEqual([expect.stringContaining('?sensorId is unbound')]);
  });

  it('puts the newest row first if asked to, and refuses a table with another order', async () => {
    const folder = project();
    const write = (order) =>
      startJob(folder, pipeline(`made/newest?partition=sensor&clustering=window_end:${order},row_id`)).done;
    await cql(KEYSPACE);
    await write('DESC');
    expect(await cql("SELECT sum FROM made.newest WHERE sensor = 'a'")).toEqual([{ sum: 8 }, { sum: 5 }]);
    await expect(write('asc')).rejects.toThrow('the table exists with the order window_end:desc');
    await expect(write('down')).rejects.toThrow('write window_end:asc or window_end:desc');
  });

  it('keeps the last row of each key, in columns whose names CQL reserves', async () => {
    const text = SUMS.replaceAll('?sensor', '?from').replaceAll('?sum', '?Table');
    const sensor = "'); DROP TABLE x; --";
    const folder = project({ 'readings.csv': hourlyReadings(50).replaceAll('\na,', `\n${sensor},`) });
    await cql(KEYSPACE);
    await startJob(
      folder,
      pipeline('made/latest?partition=from&clustering=&types=Table:int&datacenter=datacenter1', text),
    ).done;
    expect(await cql('SELECT "from", "Table" FROM made.latest')).toEqual([{ from: sensor, Table: 49 }]);
  });

  it("converts values to the types of an existing table's columns", async () => {
    const uuid = '123e4567-e89b-12d3-a456-426614174000';
    const cases = [
      ['text', '<urn:x:a>', 'urn:x:a'],
      ['ascii', '21.50', '21.50'],
      ['boolean', '1 < 2', true],
      ['tinyint', '-128', -128],
      ['smallint', '"300"', 300],
      ['int', '4.0e0', 4],
      ['bigint', '-9223372036854775808', '-9223372036854775808'],
      ['varint', '123456789012345678901234567890', '123456789012345678901234567890'],
      ['decimal', '-0.10000000000000000001', '-0.10000000000000000001'],
      ['float', '0.5', 0.5],
      ['double', '"-INF"^^xsd:double', -Infinity],
      ['timestamp', '"1969-05-01T02:00:00.123+02:00"^^xsd:dateTime', new Date('1969-05-01T00:00:00.123Z')],
      ['date', '"2022-05-01T00:30:00+02:00"^^xsd:dateTime', '2022-05-01'],
      ['time', '"10:20:30.05"^^xsd:time', '10:20:30.05'],
      ['uuid', `<urn:uuid:${uuid}>`, uuid],
      ['timeuuid', `"${uuid}"`, uuid],
      ['inet', '"127.0.0.1"', '127.0.0.1'],
    ];
    const columns = cases.map(([type]) => `a_${type} ${type}`);
    await cql(
      KEYSPACE,
      `CREATE TABLE made.typed (window_end timestamp PRIMARY KEY, unbound int, other list<int>, ${columns})`,
    );
    const projection = cases.map(([type, expression]) => `(${expression} AS ?A_${type})`).join(' ');
    await startJob(project(), pipeline('made/typed', once(`?unbound ${projection}`))).done;
    const [row] = await cql('SELECT * FROM made.typed');
    const plain = (value) => (typeof value === 'object' && !(value instanceof Date) ? String(value) : value);
    expect(cases.map(([type]) => plain(row[`a_${type}`]))).toEqual(cases.map(([, , value]) => value));
    expect(row.unbound).toBeNull();
  });

  it('fails on a row that does not fit, or leaves it out if told to', async () => {
    await cql(KEYSPACE, 'CREATE TABLE made.small (sensor text PRIMARY KEY, sum tinyint)');
    const folder = project({ 'readings.csv': `${HEADER}a,2022-05-01T00:10:00Z,128\nb,2022-05-01T00:10:00Z,127\n` });
    const fault =
      /row 1 of "sums" for the window to 2022-05-01T01:00:00.000Z: "128".* does not fit the tinyint column sum/;
    await expect(startJob(folder, pipeline('made/small')).done).rejects.toThrow(fault);
    const { done, warnings } = startJob(folder, pipeline('made/small?unfit=skip'));
    await done;
    expect(warnings).toContainEqual(expect.stringMatching(fault));
    expect(await rowsOf('SELECT * FROM made.small')).toEqual([{ sensor: 'b', sum: 127 }]);
  });

  it('refuses, before it reads anything, what would never work', async () => {
    await cql(KEYSPACE, 'CREATE TABLE made.fixed (sensor text, hour int, sum int, PRIMARY KEY (sensor, hour))');
    for (const [job, message] of [
      [pipeline('made/fixed', SUMS, 'cassandra:hunter2@'), /incorrect; check the user and password/],
      [pipeline('made/fixed', SUMS, ''), /requires authentication/],
      [pipeline('made/fixed?tls=true'), /TLS failed/],
      [pipeline('absent/t?partition=sensor'), /no keyspace "absent"/],
      [pipeline('made/absent'), /no such table/],
      [pipeline('made/fixed?partition=sum'), /exists with the partition key \(sensor\)/],
      [pipeline('made/fixed'), /"sums" must select \?hour/],
      [pipeline('made/fixed', once('(1 AS ?mean)')), /no column for \?mean/],
    ]) {
      const { done, reports } = startJob(project(), job);
      await expect(done).rejects.toThrow(message);
      await expect(done).rejects.not.toThrow(/hunter2/);
      expect(reports.counts.read).toBe(0);
    }
  });

  it('loses nothing when Cassandra is killed in mid-stream', async () => {
    await cql(KEYSPACE);
    const folder = project({ 'readings.csv': hourlyReadings(100) });
    await runThroughOutage(server, 'kill', folder, pipeline('made/crash?partition=sensor&batch=8'), 100);
    const rows = await cql("SELECT sum FROM made.crash WHERE sensor = 'a'");
    expect(rows.map(({ sum }) => sum)).toEqual([...Array(100).keys()]);
  });
});
