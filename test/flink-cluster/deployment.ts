/** One pipeline file, through the command line: in one process, which is the reference, and on Flink with its server. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { quadrill, start } from '../cli/command.ts';
import { scratchFolder } from '../http/serving.ts';
import { clients } from '../services/kafka-client.ts';
import { ledgerOf } from './ledger.ts';

/** A failover starts a dozen processes, which takes minutes on a busy machine. */
export const eventually = (check) => vi.waitFor(check, { timeout: 300_000, interval: 250 });

export class Deployment {
  /** `environment` is given the folder for a run's store and files. It must make the streams end, for the reference. */
  constructor(
    private readonly servers: { flink; kafka },
    private readonly name: string,
    private readonly file: string,
    private readonly environment: (out: string) => Record<string, string>,
  ) {}

  /** Gives the job's id. */
  async submit(flags: string, changes = {}): Promise<string> {
    const words = `flink submit ${this.file} --name ${this.name} --cluster ${this.servers.flink.url} ${flags}`;
    const out = scratchFolder();
    const { status, stdout, stderr } = await quadrill(out, words, '', { ...this.environment(out), ...changes });
    expect(status, stderr).toBe(0);
    return stdout.trim();
  }

  /** What `quadrill run` stores and writes. */
  async run() {
    const out = scratchFolder();
    const { status, stderr } = await quadrill(out, `run ${this.file} ${KEEP}`, '', this.environment(out));
    expect(status, stderr).toBe(0);
    return outputsIn(out);
  }

  /** What `quadrill flink serve` stores and writes, of the results that are committed by now. */
  async serve() {
    const out = scratchFolder();
    const results = clients(this.servers.kafka).url(`quadrill-${this.name}-results`, 'until=end');
    const words = `flink serve ${this.file} --name ${this.name} --results ${results} --port 0 ${KEEP}`;
    const { child, printed, outcome } = start(out, words, this.environment(out));
    onTestFinished(() => void child.kill('SIGKILL'));
    let url = '';
    child.stdout.on('data', (text) => (url += text));
    await Promise.race([printed('\n'), outcome.then(({ stderr }) => expect(url, stderr).toContain('\n'))]);
    const list = async (kind) => (await (await fetch(`${url.trim()}/${kind}`)).json())[kind];
    await eventually(async () => {
      const read = (await list('streams')).filter(({ counts }) => counts.read > 0);
      const unfinished = [...read, ...(await list('queries'))].filter(({ state }) => state !== 'ended');
      expect(unfinished).toEqual([]);
    });
    child.kill('SIGTERM');
    const { status, stderr } = await outcome;
    expect(status, stderr).toBe(0);
    return outputsIn(out);
  }

  /** Once both have written to the topic: Flink has committed what one process sent, and in the same order. */
  async expectSameMessages(topic: string) {
    const ledger = await eventually(async () => {
      const found = await ledgerOf(this.servers.kafka, topic);
      expect([found.open.length, found.committed.length >= found.plain.length], topic).toEqual([0, true]);
      return found;
    });
    expect(ledger.plain.length, topic).toBeGreaterThan(0);
    expectSameList(ledger.committed, ledger.plain, topic);
    return ledger;
  }
}

const KEEP = '--store store --rejects rejects.jsonl';

/** The lines of the store's dump, and of each file. */
async function outputsIn(folder): Promise<Record<string, string[]>> {
  const { stdout, stderr, status } = await quadrill(folder, 'dump --store store');
  expect(status, stderr).toBe(0);
  // A listing's number tells how the queries' reports alternated, which depends on the partitions.
  const outputs = { store: linesOf(stdout.replace(/^#listing \d+/gm, '#listing')).sort() };
  for (const entry of readdirSync(folder, { withFileTypes: true }))
    if (entry.isFile()) outputs[entry.name] = linesOf(readFileSync(join(folder, entry.name), 'utf8'));
  // Rejects are in no order across partitions.
  outputs['rejects.jsonl']?.sort();
  return outputs;
}

const linesOf = (text) => text.split('\n').filter(Boolean);

export function expectSameOutputs(served, reference): void {
  expect(Object.keys(served)).toEqual(Object.keys(reference));
  for (const name of Object.keys(reference)) expectSameList(served[name], reference[name], name);
}

/** Shows the first difference, since a diff of two long lists takes minutes. */
function expectSameList(actual, expected, what): void {
  const differs = expected.findIndex((item, i) => JSON.stringify(item) !== JSON.stringify(actual[i]));
  const from = differs < 0 ? expected.length : differs;
  const around = (list) => ({ length: list.length, items: list.slice(from, from + 3) });
  expect(around(actual), `${what}, from item ${from}`).toEqual(around(expected));
}

export const kindsOf = (outputs) => outputs['rejects.jsonl'].map((line) => JSON.parse(line).kind).sort();
