/** `quadrill flink serve` on real Kafka. The test stands in for the job, with the reports of a plain run. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { rejectMessages, reportMessages } from '../../adapters/flink/results/messages.ts';
import { start } from '../cli/command.ts';
import { outputsIn, plainRun, QUERIES, TOTALS } from '../flink/results/plain-run.ts';
import { scratchFolder } from '../http/serving.ts';
import { describeService, KAFKA } from './harness/services.ts';
import { clients, eventually } from './kafka-client.ts';

/** The last of four partitions stays empty. */
const PARTITIONS = { sums: 0, notes: 0, marks: 1, none: 2 };

describeService(KAFKA, (kafka) => {
  it("has a plain run's store and file, though it is killed between the parts of a report", async () => {
    const { topic, url, send, committed } = clients(kafka);
    const [folder, plain, results] = [scratchFolder(), await plainRun(), await topic(4, {}, 'quadrill-test-results')];
    writeFileSync(
      join(folder, 'p.json'),
      JSON.stringify({ streams: { s: { from: url('unread') } }, queries: QUERIES }),
    );
    const serve = async (flags) => {
      const { child, outcome } = start(folder, `flink serve p.json --port 0 --store store ${flags}`);
      const end = (signal) => child.kill(signal) && outcome;
      onTestFinished(async () => void (await end('SIGKILL')));
      const [base] = /http:\S+/.exec((await once(child.stdout, 'data'))[0]);
      const ask = async (path, method, body) => (await fetch(base + path, { method, body })).json();
      return { end, ask };
    };
    const messages = [...plain.reports.flatMap(reportMessages), ...plain.rejects.flatMap(rejectMessages)].map(
      ({ id, key, bytes }) => ({ key, value: bytes, partition: PARTITIONS[key] ?? 1, headers: { id } }),
    );
    const cut = messages.findIndex(({ headers }) => headers.id.endsWith(' 3/3'));
    // Another query's report comes between the parts.
    const sums = messages.findIndex(({ key }, i) => i > cut && key === 'sums');
    messages.splice(cut, 0, ...messages.splice(sums, 1));
    const [before, after] = [messages.slice(0, cut + 1), messages.slice(cut + 1)];

    const first = await serve(`--results ${url(results, 'group=server')}`);
    await first.ask('/queries/totals', 'PUT', JSON.stringify({ text: TOTALS }));
    await send(results, before);
    // A group is told what a checkpoint holds: the partition is needed from the report's first part.
    const firstPart = before.filter(({ partition }) => partition === 0).findIndex(({ key }) => key === 'notes');
    const reported = before.filter(({ key }) => key === 'sums').length;
    await eventually(async () => expect((await first.ask('/queries/sums')).counts.reported).toBe(reported));
    await eventually(async () => expect(await committed('server', results)).toEqual([firstPart]));
    await first.end('SIGKILL');

    await send(results, [...after, { value: 'no result', partition: 2 }]);
    const second = await serve(`--results ${url(results, 'until=end')}`);
    await eventually(async () => expect((await second.ask('/queries/totals')).state).toBe('ended'));
    expect((await second.ask('/streams/s/rejects')).rejects).toMatchObject([{ line: 61, text: '{"time":"never"}' }]);
    expect((await second.ask('/streams/flink%20results/rejects')).rejects).toMatchObject([
      { file: `${url(results)}/2` },
    ]);
    expect((await second.end('SIGTERM')).status).toBe(0);
    expect(await outputsIn(folder)).toEqual(plain.outputs);

    const byDefault = await serve('--name test');
    await eventually(async () => expect((await byDefault.ask('/queries/notes')).counts.reported).toBe(1));
    await byDefault.end('SIGTERM');
    expect((await outputsIn(folder)).quads).toEqual(plain.outputs.quads);
  });
});
