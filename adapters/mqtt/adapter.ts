/** Sources and destinations at mqtt: and mqtts: URLs. */
import { UsageError } from '../../engine/errors.ts';
import { MessageSource } from '../message/message-source.ts';
import { Outbox } from '../message/outbox.ts';
import { type Payload, Payloads } from '../message/payloads.ts';
import type { ServerUrl } from '../message/server-url.ts';
import type { Adapter } from '../pipeline/adapter.ts';
import { SWITCH, TEXT } from '../settings/kinds.ts';
import { brokerOf, filterOf, mqttUrl, secondsOption } from './broker.ts';
import { Publisher } from './publisher.ts';
import { mqttFeeder } from './subscriber.ts';
import { Topic } from './topic.ts';

/** A batch has a megabyte at most, and a thousand messages. */
const BATCH_BYTES = 1 << 20;
const LEAST_WEIGHT = BATCH_BYTES / 1000;

export const MQTT_ADAPTER: Adapter = {
  source(stream, pipeline, surroundings) {
    const { name, from, at } = stream;
    const urls = from.map((location) => mqttUrl(location, at));
    if (new Set(urls.map(withoutTopic)).size > 1)
      throw new UsageError(`the URLs of <${name}> may differ only in their topics; give each a stream of its own`, at);
    const [url] = urls;
    const broker = brokerOf(url, pipeline.directory);
    const feeder = mqttFeeder({
      broker,
      filters: [...new Set(urls.map(filterOf))].sort(),
      clientId: url.option('clientId', TEXT),
      expiry: secondsOption(url, 'expiry', 2 ** 32 - 1),
      takesRetained: url.option('retained', SWITCH) ?? true,
      settings: stream,
    });
    url.refuseOthers();
    return new MessageSource({ stream, pipeline, surroundings, label: broker.label, feeder });
  },

  destination({ location, at }, context) {
    const url = mqttUrl(location, at);
    const topic = new Topic(url);
    const [field] = topic.fields;
    if (field !== undefined && context.writers.length > 0)
      throw url.fault(`only a replayed record can fill {${field}}; write {key}, and add key=${field}`);
    const publisher = new Publisher(brokerOf(url, context.pipeline.directory), topic, {
      clientId: url.option('clientId', TEXT),
      retain: url.option('retain', SWITCH) ?? false,
    });
    const payloads = new Payloads(url, context.writers);
    url.refuseOthers();
    const weigh = ({ bytes }: Payload): number => Math.max(bytes.length, LEAST_WEIGHT);
    const outbox = new Outbox(publisher, context, { batch: BATCH_BYTES, weigh });
    return {
      reports: () => outbox.sink((report) => payloads.ofReport(report)),
      elements: () => outbox.sink((element) => payloads.ofElement(element)),
      messages: () => outbox.sink((payload: Payload) => [payload]),
      records: () =>
        payloads.recordSink(
          outbox.sink((record) => payloads.ofRecord(record)),
          topic.fields,
        ),
    };
  },
};

function withoutTopic({ url }: ServerUrl): string {
  return JSON.stringify([url.protocol, url.username, url.password, url.host, url.search]);
}
