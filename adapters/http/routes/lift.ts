/** `POST /lift`: what a stream would make of a sample. A worker does it, under the limits of a one-shot query. */
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { UsageError } from '../../../engine/errors.ts';
import type { LiftTask } from '../../endpoint/messages.ts';
import { RECORD_SETTINGS, readSettings } from '../../settings/stream.ts';
import type { ServerContext } from '../context.ts';
import type { OneShots } from './one-shots.ts';
import { objectBody } from './registration-body.ts';

const KEYS: readonly string[] = ['sample', 'mapping', 'suggest', ...RECORD_SETTINGS];
const LARGEST_BODY = 1 << 20;

export function addLift(app: FastifyInstance, { settings }: ServerContext, oneShots: OneShots): void {
  const bodyLimit = Math.min(settings.maxBody, LARGEST_BODY);
  app.post('/lift', { config: { needs: 'read' }, bodyLimit }, (request, reply) =>
    oneShots.answer(taskOf(request), reply),
  );
}

function taskOf(request: FastifyRequest): LiftTask {
  const written = objectBody(request, '{"sample": "time,level\\n2022-05-01T00:00:00Z,7"}');
  const stray = Object.keys(written).find((key) => !KEYS.includes(key));
  if (stray !== undefined)
    throw new UsageError(`unknown key "${stray.slice(0, 100)}"; the keys are ${KEYS.join(', ')}`);
  const { sample, mapping, suggest = false, ...others } = written;
  if (typeof sample !== 'string' || sample.trim() === '')
    throw new UsageError('"sample" must be a string with CSV, JSON or XML records');
  if (mapping !== undefined && typeof mapping !== 'string')
    throw new UsageError('"mapping" must be a string with RML or YARRRML');
  if (typeof suggest !== 'boolean') throw new UsageError('"suggest" must be true or false');
  const settings = readSettings((key) => ({ value: others[key], label: `"${key}"` }));
  return {
    kind: 'lift',
    sample,
    mapping,
    settings,
    suggests: suggest,
    readsTables: mayWrite(request),
    headOnly: false,
  };
}

/** No other request with a read token can see a file's content. */
function mayWrite(request: FastifyRequest): boolean {
  try {
    request.require('write');
    return true;
  } catch {
    return false;
  }
}
