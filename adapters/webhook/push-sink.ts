/**
 * Records on their way to another server's pushed stream, as JSON Lines, many to a request.
 *
 * Invariant: what that server rejects is told, and not sent again.
 */
import { Outbox, Refusal } from '../message/outbox.ts';
import { ServerUrl } from '../message/server-url.ts';
import type { RecordMessage, RecordSink, Surroundings } from '../pipeline/adapter.ts';
import type { Target } from '../pipeline/description.ts';
import { RequestFailure, request } from '../sparql/request.ts';

const BATCH_BYTES = 1 << 18;
const MOST_WARNINGS = 10;
const LINE_FEED = Buffer.from('\n');
const ADVICE: Readonly<Record<string, string>> = {
  400: 'it could read none of the records; check the settings of its stream',
  401: 'give a token as the password, in http://:TOKEN@HOST/streams/NAME',
  404: 'the URL must be /streams/NAME of a stream that is declared there',
  409: 'declare the stream there with "from": "http"',
};

export function pushSink({ location, at }: Target, surroundings: Surroundings): RecordSink {
  const { label, secrets } = new ServerUrl(location, at);
  let warnings = 0;
  const send = async (batch: readonly RecordMessage[], signal: AbortSignal): Promise<void> => {
    const body = Buffer.concat(batch.flatMap(({ bytes }) => [bytes, LINE_FEED]));
    const headers = { 'content-type': 'application/x-ndjson' };
    const reply = await request(location, { method: 'POST', headers, body, redirect: 'manual' }, { signal }).catch(
      (error) => {
        if (!(error instanceof RequestFailure) || error.passing) throw error;
        const advice = ADVICE[/^HTTP status (\d+)/.exec(error.message)?.[1] ?? ''];
        throw new Refusal(advice === undefined ? error.message : `${error.message}; ${advice}`);
      },
    );
    if (reply.location !== undefined) throw new Refusal('it redirects; give the final URL');
    const complaint = complaintIn(reply.body);
    if (complaint !== undefined && warnings++ < MOST_WARNINGS) surroundings.warn(`${label} ${complaint}`);
  };
  const limits = { batch: BATCH_BYTES, weigh: ({ bytes }: RecordMessage) => bytes.length + 1 };
  return new Outbox({ label, secrets, send }, surroundings, limits).sink((record) => [record]);
}

/** Another kind of server may answer anything. */
function complaintIn(receipt: Buffer): string | undefined {
  try {
    const { rejected, rejects } = JSON.parse(receipt.toString());
    return rejected > 0 ? `rejected ${rejected} of the records: ${rejects[0].reason}` : undefined;
  } catch {
    return undefined;
  }
}
