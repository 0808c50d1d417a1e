package quadrill.flink.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.apache.flink.connector.base.source.reader.RecordsBySplits;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplitState;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class PartitionsTest {
  private static final TopicPartition A = new TopicPartition("t", 5);
  private static final TopicPartition B = new TopicPartition("t", 2);

  private final Partitions partitions = new Partitions();
  private final Map<TopicPartition, CompletableFuture<Long>> asked = new HashMap<>();
  private final Brokers brokers =
      new Brokers(Map.of()) {
        @Override
        Map<TopicPartition, CompletableFuture<Long>> ends(Collection<TopicPartition> wanted) {
          Map<TopicPartition, CompletableFuture<Long>> answers = new HashMap<>();
          for (TopicPartition partition : wanted) answers.put(partition, new CompletableFuture<>());
          asked.putAll(answers);
          return answers;
        }
      };

  PartitionsTest() {
    for (TopicPartition partition : List.of(A, B)) {
      partitions.add(partition);
      partitions.find(partition).start = 10;
    }
    partitions.askForEnds(brokers, 0);
  }

  private void fetched(Map<TopicPartition, Long> positions, Set<String> finished) {
    new Fetcher.Fetched(new RecordsBySplits<>(Map.of(), finished), positions, partitions).recycle();
  }

  @Test
  void aPartitionIsDrainedOnlyWhenItsPositionIsItsConfirmedEnd() {
    assertThat(partitions.drained(0)).isEmpty();
    asked.get(A).complete(13L);
    asked.get(B).complete(10L);
    assertThat(partitions.drained(0)).containsExactly(0, 0, 0, 1);

    // Two records, and then a transaction's marker, which only the consumer's position shows.
    partitions.find(A).passTo(12);
    partitions.find(B).passTo(11);
    assertThat(partitions.drained(0)).isEmpty();
    fetched(Map.of(A, 13L), Set.of());
    assertThat(partitions.drained(0)).containsExactly(0, 0, 0, 0);
  }

  @Test
  void aPartitionThatIsCutOffIsNotDrainedAndHoldsUpNoOther() {
    asked.values().forEach(answer -> answer.complete(10L));
    partitions.askForEnds(brokers, 1);
    asked.get(B).complete(10L);
    CompletableFuture<Long> unanswered = asked.get(A);
    partitions.askForEnds(brokers, Partitions.FRESH_NANOS);
    asked.get(B).complete(10L);
    assertThat(asked.get(A)).isSameAs(unanswered);
    assertThat(partitions.drained(Partitions.FRESH_NANOS + 5)).containsExactly(0, 0, 0, 1);

    partitions.askForEnds(brokers, Partitions.FRESH_NANOS);
    asked.get(B).completeExceptionally(new IOException());
    assertThat(partitions.drained(Partitions.FRESH_NANOS + 5)).isEmpty();
  }

  @Test
  void aFinishedPartitionIsDrainedWhateverFollows() {
    asked.get(B).complete(99L);
    fetched(Map.of(), Set.of("t-2"));
    assertThat(partitions.drained(0)).containsExactly(0, 0, 0, 1);
  }

  @Test
  void aPartitionKeepsItsFirstHandle() {
    assertThat(partitions.add(A)).isFalse();
    assertThat(partitions.all()).map(progress -> progress.partition).containsExactly(A, B);
  }

  @Test
  void theConnectorStillHasTheConsumerThatGivesPositions() throws Exception {
    assertThat(Fetcher.consumerAccessor().getReturnType()).isEqualTo(KafkaConsumer.class);
  }

  @Test
  void recordsAreWrittenWithTheirHandleAndMoveThePosition() throws Exception {
    var record = new ConsumerRecord<byte[], byte[]>("t", 2, 16, null, new byte[] {7});
    record.headers().add("content-type", new byte[] {8, 9});
    var split = new KafkaPartitionSplitState(new KafkaPartitionSplit(B, 10));
    var records = new Records(partitions);
    var output = new Collected();
    records.emitRecord(record, output, split);
    records.flushTo(output);
    records.flushTo(output);
    assertThat(output.requests).hasSize(1);
    assertThat(output.requests.get(0).body())
        .asHexString()
        .isEqualTo(
            "00000001 4030000000000000 BFF0000000000000 FFFFFFFF 0000000107 000000020809"
                .replace(" ", ""));
    assertThat(split.getCurrentOffset()).isEqualTo(17);
    assertThat(partitions.find(B).position()).isEqualTo(17);
  }
}
