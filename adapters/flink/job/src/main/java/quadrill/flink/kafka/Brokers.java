package quadrill.flink.kafka;

import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;

/** The questions for Kafka that the connector does not ask. */
class Brokers implements AutoCloseable {
  private final Map<String, String> properties;
  private Admin admin;

  Brokers(Map<String, String> properties) {
    this.properties = properties;
  }

  /** Tells a topic from an earlier one of the same name. */
  String topicId(String topic) throws ExecutionException, InterruptedException {
    Uuid id = admin().describeTopics(List.of(topic)).topicNameValues().get(topic).get().topicId();
    return new UUID(id.getMostSignificantBits(), id.getLeastSignificantBits()).toString();
  }

  /** The offset after all that is committed. Each partition's leader answers in its own time. */
  Map<TopicPartition, CompletableFuture<Long>> ends(Collection<TopicPartition> partitions) {
    Map<TopicPartition, OffsetSpec> latest = new HashMap<>();
    for (TopicPartition partition : partitions) latest.put(partition, OffsetSpec.latest());
    ListOffsetsResult result =
        admin().listOffsets(latest, new ListOffsetsOptions(IsolationLevel.READ_COMMITTED));
    Map<TopicPartition, CompletableFuture<Long>> ends = new HashMap<>();
    for (TopicPartition partition : partitions) {
      ends.put(
          partition,
          result
              .partitionResult(partition)
              .toCompletionStage()
              .toCompletableFuture()
              .thenApply(end -> end.offset()));
    }
    return ends;
  }

  @Override
  public void close() {
    // With no time at all, its thread could outlive the job's class loader.
    if (admin != null) admin.close(Duration.ofSeconds(1));
  }

  private Admin admin() {
    if (admin == null) admin = Admin.create(new HashMap<String, Object>(properties));
    return admin;
  }
}
