/** `quadrill flink submit` against a real cluster and real Kafka. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { quadrill } from '../cli/command.ts';
import { scratchFolder } from '../http/serving.ts';
import { HOST } from '../services/harness/services.ts';
import { answers, clients, eventually, T0 } from '../services/kafka-client.ts';
import { describeFlink } from './cluster.ts';

const QUERY = `PREFIX : <urn:quadrill:field:>
  SELECT ?sensor (SUM(<urn:my:twice>(?v)) AS ?sum) FROM STREAM <s> [RANGE 10s TUMBLING]
  WHERE { ?r :sensor ?sensor; :v ?v } GROUP BY ?sensor`;
const ROWS = 'SELECT ?sensor ?sum FROM STREAM <s> [RANGE 1s TUMBLING] WHERE { ?r :sensor ?sensor; :sum ?sum }';
const FUNCTIONS = `import { defineScalar } from 'quadrill';
  export default [defineScalar({ name: 'urn:my:twice', call: (v: number) => 2 * v })];`;

/** One a second, from the sensors a and b in turn, whose value is the second. */
function readings(from, to) {
  return Array.from({ length: to - from }, (_, i) => {
    const v = from + i;
    return { value: JSON.stringify({ time: new Date(T0 + v * 1000), sensor: 'ab'[v % 2], v }), partition: v % 2 };
  });
}

describeFlink({ taskManagers: 1 }, (flink, kafka) => {
  const client = clients(kafka);

  it('runs a query with a function of the user on Kafka with TLS, and goes on from a savepoint that fits', async () => {
    const folder = scratchFolder();
    const [input, output] = [await client.topic(2), await client.topic()];
    writeFileSync(join(folder, 'twice.ts'), FUNCTIONS);
    const { username, password, securePort, mutualPort, tls } = kafka;
    const account = `${username}:${encodeURIComponent(password)}`;
    const from = `kafka://${account}@${HOST}:${securePort}/${input}?sasl=scram-sha-512&ca=${tls.ca}`;
    const target = `kafka://${HOST}:${mutualPort}/${output}?ca=${tls.ca}&cert=${tls.clientCert}&certKey=${tls.clientKey}`;
    const write = (to) =>
      writeFileSync(
        join(folder, 'p.json'),
        JSON.stringify({
          streams: { s: { from, format: 'json', idle: '1h' } },
          queries: { sums: { text: QUERY, bare: true, to } },
        }),
      );
    const words = `flink submit p.json --name sums --functions twice.ts --checkpoint 500ms --cluster ${flink.url}`;
    const submit = (more) => quadrill(folder, `${words} ${more}`);
    const committed = { from: client.url(output, 'until=end'), time: undefined, interval: '1s' };
    const sums = async () => (await answers(committed, { query: ROWS })).sort();
    write(target);
    await client.send(input, readings(0, 15));

    const first = await submit('--parallelism 2');
    expect(first).toMatchObject({ status: 0, stdout: expect.stringMatching(/^[\da-f]{32}\n$/) });
    expect(first.stderr).toContain('sums: split by');
    expect(first.stderr).toContain('  quadrill flink serve p.json --name sums --functions twice.ts\n');
    expect(first.stderr).not.toContain('warning');
    const job = first.stdout.trim();
    await eventually(async () => expect(await flink.metric(job, 'quadrill.read')).toBe(15));
    expect((await submit('--parallelism 1')).stderr).toContain(`the job sums runs already`);
    expect(await flink.untilCheckpoint(job)).toContain(job);
    expect(await flink.hostsOf(job)).toEqual(flink.taskManagers);
    const savepoint = await flink.stopWithSavepoint(job);

    const refusal = async (more) => {
      const { status, stdout, stderr } = await submit(`--parallelism 1 --quiet ${more}`);
      expect([status, stdout]).toEqual([1, '']);
      return stderr;
    };
    expect(await refusal(`--from-savepoint ${savepoint} --key-groups 8`)).toBe(
      'Flink refused the job: the savepoint has 60 key groups, not 8, and a job keeps its number; give --key-groups 60\n',
    );
    expect(await refusal(`--from-savepoint ${savepoint}-lost`)).toContain('the job manager finds no savepoint at');
    write(client.url('elsewhere'));
    expect(await refusal(`--from-savepoint ${savepoint}`)).toContain('that this pipeline lacks');
    write(target);

    await client.send(input, readings(15, 22));
    expect(await submit(`--parallelism 1 --from-savepoint ${savepoint}`)).toMatchObject({ status: 0 });
    // Twice 0+2+4+6+8 and 1+3+5+7+9, and then each value is 10 more.
    await eventually(async () => expect(await sums()).toEqual(['a,140', 'a,40', 'b,150', 'b,50']));
    expect((await flink.rest('/jars')).files).toEqual([]);
    for (const { log } of [flink.jobManager, ...flink.taskManagers]) expect(log).not.toMatch(/pa55|PRIVATE KEY/);
  });
});
