/**
 * queries/machines, from a file of 6,000 messages (1 GB) to its anomalies, against N3.js only parsing that file.
 * Start-up is set aside: each one's time on the first message alone is taken off.
 *
 * The input is the start of the DEBS 2017 set 10x700 where QUADRILL_DATA or ../shared/data holds debs2017, and otherwise
 * made-up readings of the same size. The answers are checked against `--no-tune` on the first 300 messages.
 */
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { writeMachines } from '../../queries/machines/generate.js';
import { readingsOfCsv, writeMessages } from '../../queries/machines/messages.js';
import { cached } from '../harness/inputs.js';
import { inRepository, peer, quadrill } from '../harness/jobs.js';

const SET = join(inRepository(process.env.QUADRILL_DATA || '../shared/data'), 'debs2017/generated/10x700');
const IS_DEBS = existsSync(SET);
const MESSAGES = [6000, 300];
const TRIPLES_A_MESSAGE = 944;
const ONTOLOGIES = 'http://www.agtinternational.com/ontologies/';
const CODE = ['generate', 'messages'].map((name) => readFileSync(inRepository(`queries/machines/${name}.js`), 'utf8'));

/** A folder with metadata.nt and observations.nt. Its rows are triples. */
function inputOf(messages, isDebs = IS_DEBS) {
  const rows = messages * TRIPLES_A_MESSAGE;
  const location = cached('machines', { rows, debs: isDebs, code: CODE }, (draft) => {
    if (!isDebs) return writeMachines(draft, { messages, machines: 10 });
    const readings = readingsOfCsv(gunzipSync(readFileSync(join(SET, 'observations.csv.gz'))).toString());
    writeMessages(join(draft, 'observations.nt'), readings.slice(0, messages));
    copyFileSync(join(SET, 'metadata.nt'), join(draft, 'metadata.nt'));
  });
  return { location, rows };
}

function query(name, { location, rows }, ...more) {
  return quadrill(name, rows, () => [
    ...['query', inRepository('queries/machines/anomalies.rq'), '--format', 'nquads'],
    ...['--stream', join(location, 'observations.nt'), '--data', join(location, 'metadata.nt')],
    ...['--marker', `<${ONTOLOGIES}I4.0#MoldingMachineObservationGroup>`],
    ...['--time', `<http://purl.oclc.org/NET/ssnx/ssn#observationResultTime>/<${ONTOLOGIES}IoTCore#valueLiteral>`],
    ...more,
  ]);
}

function parse(name, { location, rows }) {
  return peer(name, 'n3-parse.js', { location: join(location, 'observations.nt'), rows }, []);
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const [whole, first, start] = [bench.size(...MESSAGES), 1, 300].map((messages) => inputOf(messages));
  const jobs = [
    query('Quadrill', whole),
    parse('N3.js, parsing only', whole),
    query('Quadrill, one message', first),
    parse('N3.js, one message', first),
  ].map((job) => ({ ...job, repeatUnder: 60 }));
  const results = await bench.measure(...jobs);
  if (Number(readFileSync(results[1].output, 'utf8')) !== whole.rows)
    throw new Error('N3.js did not read every triple');
  const answersOf = async (job) => readFileSync((await bench.answers(job)).output, 'utf8');
  const tuned = await answersOf(query('Quadrill', start));
  if (tuned === '' || tuned !== (await answersOf(query('Quadrill, not tuned', start, '--no-tune'))))
    throw new Error('the anomalies are missing, or differ from those of --no-tune');
  const [ours, theirs, ourStart, theirStart] = results.map(({ rate }, i) => jobs[i].rows / rate);
  const label = `the machines query on ${IS_DEBS ? 'DEBS 2017' : 'made-up'} readings, against N3.js parsing`;
  bench.report(label, (theirs - theirStart) / (ours - ourStart), { atLeast: 1 });
}

/** The DEBS set is too short, so both sizes are made up. */
export async function grow(bench, growth) {
  await growth.ofJob((times) => query('machines', inputOf(times * bench.size(...MESSAGES), false)));
}
