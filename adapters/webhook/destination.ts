/** An http(s) URL as a place that results go to. */
import { UsageError } from '../../engine/errors.ts';
import type { Sink } from '../../engine/runtime/sink.ts';
import type { Destination, DestinationContext } from '../pipeline/adapter.ts';
import type { Target } from '../pipeline/description.ts';
import { Backlog } from './backlog.ts';
import { BacklogSink } from './backlog-sink.ts';
import { elementPosts, type Post, reportPosts } from './post.ts';
import { waitingSink } from './waiting-sink.ts';

export function webhook({ location: url, at }: Target, context: DestinationContext): Destination {
  const { serves, store, warn } = context;
  if (!URL.canParse(url))
    throw new UsageError("a webhook's URL is malformed; percent-encode its user and password", at);
  const sink = <T>(writer: string, postOf: (item: T) => Post): Sink<T> =>
    serves && store !== undefined
      ? new BacklogSink({ url, postOf, warn, backlog: async () => new Backlog(await store.open(), writer, url) })
      : waitingSink(url, postOf, context);
  return {
    reports: (name, shape) => sink(name, reportPosts(name, shape)),
    elements: (name) => sink(name, elementPosts()),
  };
}
