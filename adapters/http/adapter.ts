/** The location `http`, which is a stream that is pushed to the server, and http(s) URLs, which are webhooks. */
import { UsageError } from '../../engine/errors.ts';
import { MessageSource } from '../message/message-source.ts';
import type { Adapter } from '../pipeline/adapter.ts';
import { webhook } from '../webhook/destination.ts';
import { pushSink } from '../webhook/push-sink.ts';
import { REMOTE_ADAPTER } from '../websocket/adapter.ts';

export const HTTP_ADAPTER: Adapter = {
  source(stream, pipeline, surroundings) {
    if (stream.from.some((location) => location !== 'http'))
      return REMOTE_ADAPTER.source(stream, pipeline, surroundings);
    if (!surroundings.serves) {
      throw new UsageError(`<${stream.name}> is pushed over HTTP, so it needs \`quadrill serve\``, stream.at);
    }
    return new MessageSource({ stream, pipeline, surroundings, label: `/streams/${stream.name}` });
  },

  destination(target, context) {
    const { location, at } = target;
    if (location !== 'http') return { ...webhook(target, context), records: () => pushSink(target, context) };
    throw new UsageError('results cannot go to "http"; every stream and query is published under /streams already', at);
  },
};
