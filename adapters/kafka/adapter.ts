/** Sources and sinks at `kafka:` URLs. The client is loaded when one of them is opened. */
import { type Carrier, Outbox } from '../message/outbox.ts';
import type { Payload } from '../message/payload.ts';
import type { Adapter } from '../pipeline/adapter.ts';
import type { Producer } from './producer.ts';
import { kafkaSource } from './source.ts';
import { kafkaTarget } from './target.ts';

/** Half of what a broker takes in one batch by default. */
const BATCH_BYTES = 2 ** 19;
/** About what a record's id and headers add. */
const OVERHEAD = 200;

export const KAFKA_ADAPTER: Adapter = {
  source: kafkaSource,

  destination(target, context) {
    const { address, payloads, compression } = kafkaTarget(target, context.pipeline.directory, context.writers);
    const { url } = address;
    let producer: Producer | undefined;
    const carrier: Carrier<Payload> = {
      label: url.label,
      secrets: url.secrets,
      async connect() {
        producer ??= new (await import('./producer.ts')).Producer(address, compression);
        await producer.connect();
      },
      send: (batch) => (producer as Producer).send(batch),
      close: () => producer?.close(),
    };
    const outbox = new Outbox(carrier, context, { batch: BATCH_BYTES, weigh: ({ bytes }) => bytes.length + OVERHEAD });
    return {
      reports: () => outbox.sink((report) => payloads.ofReport(report)),
      elements: () => outbox.sink((element) => payloads.ofElement(element)),
      messages: () => outbox.sink((payload: Payload) => [payload]),
      records: () => payloads.recordSink(outbox.sink((record) => payloads.ofRecord(record))),
    };
  },
};
