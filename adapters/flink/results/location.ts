/** A job's name, and the topic through which its results reach the server. Whoever submits or serves finds the same. */
import { basename, dirname, extname, resolve } from 'node:path';
import { UsageError } from '../../../engine/errors.ts';
import { Address } from '../../kafka/address.ts';
import { sourceSettings } from '../../kafka/settings.ts';
import type { Pipeline } from '../../pipeline/description.ts';
import { schemeOf } from '../../pipeline/locations.ts';

/** It is part of a topic's name. */
const LONGEST_NAME = 100;
const NAME = new RegExp(`^[\\w.-]{1,${LONGEST_NAME}}$`);
const LOGIN_OPTION = /^(?:tls|ca|cert|certKey|sasl)=/;

/** By default the pipeline's folder and file: `air-kafka` for `air/kafka.yaml`. */
export function jobName(pipelineFile: string, given?: string): string {
  if (given !== undefined) {
    if (NAME.test(given)) return given;
    throw new UsageError(`--name must have 1 to ${LONGEST_NAME} of the characters a-z, A-Z, 0-9, ".", "_" and "-"`);
  }
  const path = resolve(pipelineFile);
  const words = `${basename(dirname(path))}-${basename(path, extname(path))}`.match(/[\w.]+/g);
  if (words === null) throw new UsageError('no name for the job follows from this path; give --name', { file: path });
  return words.join('-').slice(-LONGEST_NAME);
}

/** By default the topic `quadrill-NAME-results`, with the brokers and the login of the first stream on Kafka. */
export function resultsLocation(pipeline: Pipeline, name: string, given?: string): string {
  const location = given ?? besideFirstStream(pipeline, `quadrill-${name}-results`);
  if (schemeOf(location) !== 'kafka') throw new UsageError('--results must be a URL such as kafka://HOST:PORT/TOPIC');
  const address = new Address(location, pipeline.directory);
  if (address.topics.length > 1) throw address.url.fault('the results of a job go to one topic');
  // For its check of the options.
  sourceSettings(address, {});
  return location;
}

function besideFirstStream({ streams, directory }: Pipeline, topic: string): string {
  const stream = streams.find(({ from }) => from.length > 0 && schemeOf(from[0]) === 'kafka');
  if (stream === undefined)
    throw new UsageError('no stream of the pipeline is on Kafka; give --results kafka://HOST:PORT/TOPIC');
  const [location] = stream.from;
  const { search } = new Address(location, directory, stream.at).url.url;
  const options = search.slice(1).split('&');
  const login = options.filter((option) => LOGIN_OPTION.test(option));
  return `${location.split('/', 3).join('/')}/${topic}${login.length > 0 ? '?' : ''}${login.join('&')}`;
}
