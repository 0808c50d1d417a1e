package quadrill.flink.kafka;

import java.io.IOException;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.connector.base.source.reader.RecordsWithSplitIds;
import org.apache.flink.connector.base.source.reader.splitreader.SplitsChange;
import org.apache.flink.connector.kafka.source.metrics.KafkaSourceReaderMetrics;
import org.apache.flink.connector.kafka.source.reader.KafkaPartitionSplitReader;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.WakeupException;

/**
 * The connector's split reader, which also reports the consumer's positions. Records alone do not
 * show them, since transaction markers and aborted records take up offsets too.
 */
final class Fetcher extends KafkaPartitionSplitReader {
  private final Partitions partitions;
  private final KafkaConsumer<?, ?> consumer;

  Fetcher(
      Properties properties,
      SourceReaderContext context,
      KafkaSourceReaderMetrics metrics,
      Partitions partitions) {
    super(properties, context, metrics);
    this.partitions = partitions;
    try {
      consumer = (KafkaConsumer<?, ?>) consumerAccessor().invoke(this);
    } catch (ReflectiveOperationException error) {
      throw new IllegalStateException(
          "Another version of the Kafka connector is on Flink's class path", error);
    }
  }

  /** The connector keeps this within its package. */
  static Method consumerAccessor() throws NoSuchMethodException {
    Method accessor = KafkaPartitionSplitReader.class.getDeclaredMethod("consumer");
    accessor.setAccessible(true);
    return accessor;
  }

  @Override
  public void handleSplitsChanges(SplitsChange<KafkaPartitionSplit> change) {
    super.handleSplitsChanges(change);
    Map<TopicPartition, Long> positions = positions();
    for (KafkaPartitionSplit split : change.splits()) {
      partitions.find(split.getTopicPartition()).start =
          positions.getOrDefault(split.getTopicPartition(), -1L);
    }
  }

  @Override
  public RecordsWithSplitIds<ConsumerRecord<byte[], byte[]>> fetch() throws IOException {
    try {
      return new Fetched(super.fetch(), positions(), partitions);
    } catch (OffsetOutOfRangeException error) {
      throw new IOException(
          ("The next offsets to read, %s, are no longer in the log. If their records have expired,"
                  + " add \"lost=skip\" to the stream's URL to go on without them.")
              .formatted(error.offsetOutOfRangePartitions()),
          error);
    }
  }

  private Map<TopicPartition, Long> positions() {
    Map<TopicPartition, Long> positions = new HashMap<>();
    for (TopicPartition partition : consumer.assignment()) {
      try {
        positions.put(partition, consumer.position(partition, Duration.ZERO));
      } catch (TimeoutException | WakeupException unknown) {
        // Its leader is changing. The next fetch will tell.
      }
    }
    return positions;
  }

  /** Records, and the positions that hold once they are all passed on. */
  record Fetched(
      RecordsWithSplitIds<ConsumerRecord<byte[], byte[]>> records,
      Map<TopicPartition, Long> positions,
      Partitions partitions)
      implements RecordsWithSplitIds<ConsumerRecord<byte[], byte[]>> {
    @Override
    public String nextSplit() {
      return records.nextSplit();
    }

    @Override
    public ConsumerRecord<byte[], byte[]> nextRecordFromSplit() {
      return records.nextRecordFromSplit();
    }

    @Override
    public Set<String> finishedSplits() {
      return records.finishedSplits();
    }

    /** Called on the task's thread, after the last record. */
    @Override
    public void recycle() {
      records.recycle();
      positions.forEach((partition, offset) -> partitions.find(partition).passTo(offset));
      if (finishedSplits().isEmpty()) return;
      for (Partitions.Progress progress : partitions.all()) {
        progress.finished |=
            finishedSplits().contains(KafkaPartitionSplit.toSplitId(progress.partition));
      }
    }
  }
}
