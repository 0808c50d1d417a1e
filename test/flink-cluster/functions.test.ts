/** A user's own code on Flink: it is shipped with what it imports, and when it takes its worker down the job recovers. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../http/serving.ts';
import { clients, T0 } from '../services/kafka-client.ts';
import { describeFlink } from './cluster.ts';
import { Deployment, eventually, expectSameOutputs, kindsOf } from './deployment.ts';
import { ledgerOf } from './ledger.ts';

const QUERY = `PREFIX : <urn:quadrill:field:>
  SELECT ?sensor (SUM(<urn:my:fahrenheit>(?v)) AS ?sum) FROM STREAM <s> [RANGE 2s TUMBLING]
  WHERE { ?r :sensor ?sensor; :v ?v } GROUP BY ?sensor`;
const UNITS = 'export const fahrenheit = (celsius: number): number => (celsius * 9) / 5 + 32;';

/** At the value 150 it ends its process, if it can take the file `fuse`. At 250 it tells its process id. */
const functionsFor = (folder) => `import { existsSync, rmSync, writeFileSync, writeSync } from 'node:fs';
  import { defineScalar } from 'quadrill';
  import { fahrenheit } from './lib/units.ts';

  const [fuse, pid]: string[] = ${JSON.stringify([join(folder, 'fuse'), join(folder, 'pid')])};

  function call(celsius: number): number {
    if (celsius === 150 && existsSync(fuse)) {
      rmSync(fuse);
      writeSync(2, 'the fuse has blown\\n');
      process.exit(7);
    }
    if (celsius === 250) writeFileSync(pid, String(process.pid));
    return fahrenheit(celsius);
  }
  export default [defineScalar({ name: 'urn:my:fahrenheit', call })];`;

/** Five a second, from the sensors a to d in turn, on the partitions 0 and 1. */
function readings(from, to) {
  return Array.from({ length: to - from }, (_, i) => {
    const v = from + i;
    return { value: JSON.stringify({ time: new Date(T0 + v * 200), sensor: 'abcd'[v % 4], v }), partition: v % 2 };
  });
}

describeFlink({}, (flink, kafka) => {
  const client = clients(kafka);

  async function deploy(name, { partitions, idle }) {
    const folder = scratchFolder();
    const [input, output] = [await client.topic(partitions), await client.topic(2)];
    mkdirSync(join(folder, 'lib'));
    writeFileSync(join(folder, 'lib/units.ts'), UNITS);
    writeFileSync(join(folder, 'functions.ts'), functionsFor(folder));
    const pipeline = {
      functions: 'functions.ts',
      streams: { s: { from: `${client.url(input)}?\${READ}`, format: 'json', time: 'time', idle } },
      queries: { sums: { text: QUERY, to: ['store', client.url(output, 'key=sensor')] } },
    };
    const file = join(folder, 'p.json');
    writeFileSync(file, JSON.stringify(pipeline));
    const deployment = new Deployment({ flink, kafka }, name, file, () => ({ READ: 'until=end' }));
    const submit = (flags, READ = 'start=earliest') => deployment.submit(`${flags} --checkpoint 500ms`, { READ });
    return { folder, file, input, output, deployment, submit };
  }

  it('runs a function that imports a module, and closes the last window by `idle` beside an empty partition', async () => {
    const { input, output, deployment, submit } = await deploy('idle', { partitions: 3, idle: '1s' });
    await client.send(input, [...readings(0, 95), ...readings(2, 3), { value: '{"broken' }]);
    const reference = await deployment.run();
    const job = await submit('--parallelism 3');
    const { committed } = await deployment.expectSameMessages(output);
    // The sensor c has 90 and 94 in the last window.
    const last = committed.findLast(({ key }) => key === 'c');
    expect(JSON.parse(last.value).sum).toBeCloseTo(194 + 201.2);
    await eventually(async () => {
      const counts = ['read', 'late', 'rejected'].map((name) => flink.metric(job, `quadrill.${name}`));
      expect(await Promise.all(counts)).toEqual([96, 1, 1]);
    });
    await flink.stopWithSavepoint(job);
    expectSameOutputs(await deployment.serve(), reference);
    expect(kindsOf(reference)).toEqual(['late', 'rejected']);
  });

  it('refuses the windows of a changed query until `--reset`, and ends a restored job under `until=end`', async () => {
    const { file, input, output, submit } = await deploy('changes', { partitions: 2, idle: '1d' });
    const results = async () => (await ledgerOf(kafka, output)).committed.map(({ value }) => JSON.parse(value));
    await client.send(input, readings(0, 14));
    const first = await submit('--parallelism 1');
    await eventually(async () => expect(await results()).toHaveLength(4));
    const restore = `--parallelism 1 --from-savepoint ${await flink.stopWithSavepoint(first)}`;

    writeFileSync(file, readFileSync(file, 'utf8').replace('SUM(', 'COUNT('));
    await expect(submit(restore)).rejects.toThrow(/the job is cancelled: .*changed since: sums.*--reset/);

    await client.send(input, readings(20, 28));
    await flink.untilState(await submit(`${restore} --reset`, 'until=end'), 'FINISHED');
    const last = (await results()).filter(({ windowStart }) => Date.parse(windowStart) === T0 + 4000);
    expect(last.map(({ sum }) => sum)).toEqual([2, 2, 2, 2]);
  });

  it('fails the task of a worker that exits or is killed, says why, and recovers', async () => {
    const { folder, input, output, deployment, submit } = await deploy('deaths', { partitions: 2, idle: '1d' });
    const committedUpTo = (value) =>
      eventually(async () => expect((await ledgerOf(kafka, output)).committed).toHaveLength((4 * value) / 10));
    const failures = (count) =>
      eventually(async () => {
        const found = await flink.failures(job);
        expect(found).toHaveLength(count);
        return found;
      });
    writeFileSync(join(folder, 'fuse'), '');
    await client.send(input, readings(0, 105));
    const job = await submit('--parallelism 2');
    await committedUpTo(100);

    await client.send(input, readings(105, 305));
    const [exit] = await failures(1);
    expect(exit).toMatch(/The worker of sides s.* \(exit status 7\).*the fuse has blown/s);
    const logs = flink.taskManagers.map(({ log }) => log).join('');
    expect(logs).toMatch(/WARN +WorkerLog - sides s.*the fuse has blown/);
    await committedUpTo(300);

    process.kill(Number(readFileSync(join(folder, 'pid'), 'utf8')), 'SIGKILL');
    const [kill] = await failures(2);
    expect(kill).toMatch(/The worker of sides s.* \(exit status 137\)/);
    await client.send(input, readings(305, 400));
    await deployment.run();
    // These close the last window, in place of the end of the reference's input.
    await client.send(input, readings(400, 402));
    await deployment.expectSameMessages(output);
    await flink.untilState(job, 'RUNNING');
  });
});
