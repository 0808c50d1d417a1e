/** The locations amqp: and amqps:, which are RabbitMQ's queues and exchanges. */
import { UsageError } from '../../engine/errors.ts';
import type { Sink } from '../../engine/runtime/sink.ts';
import { MessageSource } from '../message/message-source.ts';
import { Outbox } from '../message/outbox.ts';
import { type Payload, Payloads } from '../message/payloads.ts';
import { COUNT, ServerUrl } from '../message/server-url.ts';
import type { Adapter } from '../pipeline/adapter.ts';
import { choice } from '../settings/kinds.ts';
import { Broker } from './broker.ts';
import { queueFeeder } from './feeder.ts';
import { type Letter, Publisher } from './publisher.ts';
import { type Route, routeOf } from './route.ts';
import { KEY, RoutingKey } from './routing-key.ts';

const PREFETCH = 1000;
const MOST_PREFETCH = 0xffff;
const BATCH_BYTES = 1 << 20;
/** What a message weighs beside its bytes, which makes a batch a thousand messages at most. */
const MESSAGE_WEIGHT = 1024;

export const AMQP_ADAPTER: Adapter = {
  source(stream, pipeline, surroundings) {
    const { name, from, at } = stream;
    if (from.length > 1) throw new UsageError(`<${name}> has several URLs; give each a stream of its own`, at);
    const url = new ServerUrl(from[0], at);
    const route = routeOf(url);
    const broker = new Broker(url, route, pipeline.directory);
    const prefetch = url.option('prefetch', COUNT) ?? PREFETCH;
    url.refuseOthers();
    const { queue } = route;
    if (queue === undefined) throw url.fault('name the queue to read with ?queue=NAME; the path is the virtual host');
    if (prefetch > MOST_PREFETCH) throw url.fault(`the option "prefetch" may be ${MOST_PREFETCH} at most`);
    const feeder = queueFeeder({ broker, prefetch, route: { ...route, queue, routingKeys: subscribed(route, url) } });
    return new MessageSource({ stream, pipeline, surroundings, label: broker.label, feeder });
  },

  destination({ location, at }, context) {
    const url = new ServerUrl(location, at);
    const route = routeOf(url);
    const broker = new Broker(url, route, context.pipeline.directory);
    const payloads = new Payloads(url, context.writers);
    const dropsUnroutable = url.option('unroutable', choice(['wait', 'drop'])) === 'drop';
    url.refuseOthers();
    const routingKey = publishedKey(route, url);
    const fields = routingKey?.blanks.filter((name) => name !== KEY) ?? [];
    if (fields.length > 0 && context.writers.length > 0)
      throw url.fault(`only a replayed record can fill {${fields[0]}}; write {key}, and add key=${fields[0]}`);
    const bindingKeys = routingKey === undefined ? [] : [routingKey.pattern];
    const publisher = new Publisher({ broker, route, bindingKeys, dropsUnroutable, warn: context.warn });
    const outbox = new Outbox<Letter>(publisher, context, {
      batch: BATCH_BYTES,
      weigh: ({ payload }) => payload.bytes.length + MESSAGE_WEIGHT,
    });
    const letter = (payload: Payload): Letter => ({
      payload,
      routingKey: routingKey?.of(payload) ?? (route.queue as string),
    });
    const sink = <T>(payloadsOf: (item: T) => Payload[]): Sink<T> =>
      outbox.sink((item) => payloadsOf(item).map(letter));
    return {
      reports: () => sink((report) => payloads.ofReport(report)),
      elements: () => sink((element) => payloads.ofElement(element)),
      records: () =>
        payloads.recordSink(
          sink((record) => payloads.ofRecord(record)),
          fields,
        ),
    };
  },
};

/** A client cannot ask for an exchange's type, and on a direct one `#` would match nothing, in silence. */
function subscribed({ exchange, exchangeType, routingKeys }: Route, url: ServerUrl): readonly string[] {
  if (exchange === undefined || routingKeys.length > 0) return routingKeys;
  if (exchangeType === 'topic' || exchangeType === 'fanout') return ['#'];
  throw url.fault(`say what to take from "${exchange}" with routingKey=KEY; %23 is all of a topic exchange`);
}

/** Undefined where messages go straight to the queue. */
function publishedKey({ queue, exchange, exchangeType, routingKeys }: Route, url: ServerUrl): RoutingKey | undefined {
  if (queue === undefined && exchange === undefined)
    throw url.fault('say where messages go, with ?queue=NAME or ?exchange=NAME; the path is the virtual host');
  if (exchange === undefined) return undefined;
  if (routingKeys.length > 1) throw url.fault('a message has one routing key; give "routingKey" once');
  const hasKey = url.url.searchParams.has(KEY);
  const key = new RoutingKey(routingKeys[0] ?? (hasKey ? `{${KEY}}` : (queue ?? '')));
  if (key.blanks.includes(KEY) && !hasKey) throw url.fault('say what fills {key}, with key=NAME');
  if (queue !== undefined && exchangeType === 'direct' && key.blanks.length > 0)
    throw url.fault('a direct exchange cannot bind a queue to a routing key with blanks; leave out "queue"');
  return key;
}
