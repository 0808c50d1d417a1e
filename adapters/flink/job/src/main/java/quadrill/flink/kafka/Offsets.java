package quadrill.flink.kafka;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.kafka.clients.consumer.OffsetResetStrategy;
import org.apache.kafka.common.TopicPartition;

/**
 * Where reading starts or stops: at "earliest", "latest" or a time, unless the group has committed
 * an offset. The connector's own "latest" lies past open transactions, and would skip them.
 */
record Offsets(Map<String, String> properties, String place, boolean committedFirst)
    implements OffsetsInitializer {
  static final String EARLIEST = "earliest";
  static final String LATEST = "latest";

  @Override
  public Map<TopicPartition, Long> getPartitionOffsets(
      Collection<TopicPartition> partitions, PartitionOffsetsRetriever retriever) {
    Map<TopicPartition, Long> offsets = new HashMap<>();
    if (place.equals(EARLIEST)) {
      for (TopicPartition partition : partitions)
        offsets.put(partition, KafkaPartitionSplit.EARLIEST_OFFSET);
    } else {
      try (var brokers = new Brokers(properties)) {
        brokers.ends(partitions).forEach((partition, end) -> offsets.put(partition, end.join()));
      }
      if (!place.equals(LATEST)) {
        long time = Math.max(0, (long) Math.ceil(Double.parseDouble(place)));
        Map<TopicPartition, Long> times = new HashMap<>();
        for (TopicPartition partition : partitions) times.put(partition, time);
        retriever
            .offsetsForTimes(times)
            .forEach((partition, found) -> offsets.put(partition, found.offset()));
      }
    }
    if (committedFirst) offsets.putAll(retriever.committedOffsets(partitions));
    return offsets;
  }

  /** Only the connector's builder asks. {@link TopicSource} sets the consumer's strategy itself. */
  @Override
  @SuppressWarnings("deprecation")
  public OffsetResetStrategy getAutoOffsetResetStrategy() {
    return OffsetResetStrategy.NONE;
  }

  /** Without the properties, which may hold passwords. */
  @Override
  public String toString() {
    return place;
  }
}
