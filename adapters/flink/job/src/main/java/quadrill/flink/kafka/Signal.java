package quadrill.flink.kafka;

import org.apache.flink.api.connector.source.SourceEvent;

/** What the {@link Assigner} and its readers tell each other. */
enum Signal implements SourceEvent {
  /** To a reader: it has all of its first partitions, if it gets any. */
  ASSIGNED,
  /** From a reader of bounded input: it has read all of its partitions. */
  FINISHED,
  /** To all readers: all have finished, and may end. */
  RELEASED
}
