/** `quadrill demo machines`: two machines in real time, after their last minute. */
import { readings, statefulProperties } from './generate.js';
import { messageOf, metadataOf } from './messages.js';

const OPTIONS = { machines: 2, messages: Infinity };
const BACKLOG_SECONDS = 60;

export const title = 'Anomalies of moulding machines';
export const views = {
  'Three properties, with their anomalies': '#/results?name=dimensions',
  "Each machine's count of anomalies": '#/results?name=anomaly-counts',
  'The anomalies as RDF': '#/results?name=anomalies',
};

export function data() {
  return statefulProperties(OPTIONS).map(metadataOf).join('');
}

export function* messages() {
  const start = Math.floor(Date.now() / 1000) - BACKLOG_SECONDS;
  let number = 0;
  for (const reading of readings(OPTIONS)) {
    const time = 1000 * (start + reading.cycle);
    const body = messageOf({ ...reading, time: new Date(time).toISOString() }, number++);
    yield { time, stream: 'observations', body };
  }
}
