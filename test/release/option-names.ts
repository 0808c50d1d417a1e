/** The options of servers' URLs and of functions. No list holds them, so this watches what their readers ask for. */
import { AMQP_ADAPTER } from '../../adapters/amqp/adapter.ts';
import { CASSANDRA_ADAPTER } from '../../adapters/cassandra/adapter.ts';
import { socketUrl } from '../../adapters/edge/socket-url.ts';
import { KAFKA_ADAPTER } from '../../adapters/kafka/adapter.ts';
import { ServerUrl } from '../../adapters/message/server-url.ts';
import { MQTT_ADAPTER } from '../../adapters/mqtt/adapter.ts';
import { TRIPLE_STORE_ADAPTER } from '../../adapters/triplestore/adapter.ts';
import { displayName } from '../../engine/functions/call-site.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { integer, string } from '../../engine/terms/term.ts';

/** The arguments of each call of that method while `work` runs. */
function callsOf(owner, method: string, work: () => void) {
  const [original, calls] = [owner[method], []];
  owner[method] = function (...args) {
    calls.push(args);
    return original.apply(this, args);
  };
  try {
    work();
  } finally {
    owner[method] = original;
  }
  return calls;
}

/** Adapters check a URL without connecting. */
export function urlOptions(): string[] {
  const context = { pipeline: {}, writers: [{ name: 'q', shape: { form: 'rows', variables: ['v'] } }], warn() {} };
  const from = (adapter) => (url: string) => adapter.source({ name: 's', from: [url] }, {}, context);
  const to = (adapter) => (location: string) => adapter.destination({ location }, context);
  const brokers = [
    ['kafka://localhost/t', KAFKA_ADAPTER],
    ['mqtts://localhost/t', MQTT_ADAPTER],
    ['amqps://localhost?queue=q', AMQP_ADAPTER],
  ];
  return [
    ...brokers.flatMap(([url, adapter]) => [
      ['from', url, from(adapter)],
      ['to', url, to(adapter)],
    ]),
    ['to', 'cassandra://localhost/k/t', to(CASSANDRA_ADAPTER)],
    ['to', 'sparql+https://localhost/', to(TRIPLE_STORE_ADAPTER)],
    ['to', 'gsp+https://localhost/', to(TRIPLE_STORE_ADAPTER)],
    ['link', 'wss://localhost', socketUrl],
  ].flatMap(([use, url, read]) =>
    callsOf(ServerUrl.prototype, 'option', () => read(url)).flatMap(([name, { schema }]) => {
      const line = `url ${use} ${url.split(':')[0]} ?${name}`;
      return [line, ...(schema.enum ?? []).map((word) => `${line}=${word}`)];
    }),
  );
}

/** Gives each function an unknown option as its last argument, and sees in which table that is looked up. */
export function functionOptions(): string[] {
  const unknown = 'no such option';
  return new FunctionRegistry().list().flatMap((definition) => {
    const tryEachPlace = () => {
      for (let before = 0; before < Math.min(definition.arity[1], 6); before++) {
        const others = Array.from({ length: before }, (_, i) => (i === 0 ? string('key') : integer(1)));
        const constants = [...others, string(`{"${unknown}":1}`)];
        try {
          definition.prepare({ constants });
        } catch {
          // It refuses the option, or the other arguments.
        }
      }
    };
    const tables = callsOf(Object, 'hasOwn', tryEachPlace).flatMap(([table, key]) => (key === unknown ? table : []));
    return tables.flatMap(Object.keys).map((name) => `option ${displayName(definition.name)} ${name}`);
  });
}
