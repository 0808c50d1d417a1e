/** All that can be seen of a pipeline from outside: its settings, and what its queries answer on some recordings. */
import { join } from 'node:path';
import { Address } from '../../../dist/adapters/kafka/address.js';
import { Job } from '../../../dist/adapters/pipeline/job.js';
import { termText } from '../../../dist/engine/terms/syntax.js';

/** Each stream is read from the file of its name in `recordings`. */
export async function portraitOf(pipeline, recordings: string) {
  const answers = {};
  const onFiles = {
    ...pipeline,
    streams: pipeline.streams.map((stream) => ({ ...stream, from: [join(recordings, stream.name)] })),
    queries: pipeline.queries.map((query) => ({ ...query, to: [] })),
  };
  const onReport = ({ query, rows, iri }) => {
    answers[query] = { iri, rows: rows.map((row) => row.map((term) => term && termText(term)).join(' ')).sort() };
  };
  await new Job(onFiles, { onWarning: () => {}, onReport }).run(new AbortController().signal);
  const portrait = {
    answers,
    streams: pipeline.streams.map(({ name, from, lateness, at }) => {
      const { brokers, tls, sasl } = new Address(from[0], pipeline.directory);
      return { name, brokers, tls, sasl, lateness, line: at.line };
    }),
    queries: pipeline.queries.map(({ name, query, origin, to, reasoning }) => ({
      ...{ name, origin, text: query.text, reasoning: reasoning?.fingerprint },
      to: to?.map(({ location }) => location),
    })),
  };
  return JSON.parse(JSON.stringify(portrait));
}
