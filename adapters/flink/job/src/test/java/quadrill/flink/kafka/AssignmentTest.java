package quadrill.flink.kafka;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.flink.api.connector.source.ReaderInfo;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.connector.kafka.source.enumerator.KafkaSourceEnumState;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.flink.core.io.InputStatus;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import quadrill.flink.Dataflow;
import quadrill.flink.wire.Request;

/** An assigner and two readers that signal to each other, around stand-ins for the connector. */
class AssignmentTest {
  private final List<TopicReader> readers = new ArrayList<>();
  private final List<Collected> outputs = List.of(new Collected(), new Collected());
  private final Set<Integer> ended = new HashSet<>();
  private final List<Object> fetched = new ArrayList<>();
  private final Assigner assigner;
  private boolean discovered;
  private BiConsumer<Object, Throwable> check;

  @SuppressWarnings("unchecked")
  AssignmentTest() {
    assigner =
        new Assigner(
            standIn(
                SplitEnumeratorContext.class,
                Map.of(
                    "currentParallelism", call -> 2,
                    "registeredReaders",
                        call -> Map.of(0, new ReaderInfo(0, ""), 1, new ReaderInfo(1, "")),
                    "callAsync", call -> check = (BiConsumer<Object, Throwable>) call[1],
                    "sendEventToSourceReader",
                        call ->
                            done(
                                () ->
                                    readers
                                        .get((int) call[0])
                                        .handleSourceEvents((SourceEvent) call[1])))),
            standIn(
                SplitEnumerator.class,
                Map.of(
                    "snapshotState",
                    call -> new KafkaSourceEnumState(List.of(), List.of(), discovered))));
    assigner.start();
    for (int subtask : List.of(0, 1)) {
      var context =
          standIn(
              SourceReaderContext.class,
              Map.of(
                  "sendSourceEventToCoordinator",
                  call -> done(() -> assigner.handleSourceEvent(subtask, (SourceEvent) call[0]))));
      var kafka =
          standIn(
              SourceReader.class,
              Map.of(
                  "addSplits", call -> done(() -> fetched.addAll((List<?>) call[0])),
                  "pollNext",
                      call ->
                          ended.contains(subtask)
                              ? InputStatus.END_OF_INPUT
                              : InputStatus.NOTHING_AVAILABLE));
      var brokers =
          new Brokers(Map.of()) {
            @Override
            String topicId(String topic) {
              return "id of " + topic;
            }

            @Override
            Map<TopicPartition, CompletableFuture<Long>> ends(
                Collection<TopicPartition> partitions) {
              return partitions.stream()
                  .collect(toMap(one -> one, one -> CompletableFuture.completedFuture(70L)));
            }
          };
      var partitions = new Partitions();
      readers.add(
          new TopicReader(
              context, kafka, new Records(partitions), partitions, brokers, List.of("t"), true));
      assigner.addReader(subtask);
    }
  }

  private static <T> T standIn(Class<T> type, Map<String, Function<Object[], Object>> methods) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, call) ->
                methods.getOrDefault(method.getName(), unused -> null).apply(call)));
  }

  private static Object done(Runnable action) {
    action.run();
    return null;
  }

  private static KafkaPartitionSplit split(int index) {
    return new KafkaPartitionSplit(new TopicPartition("t", index), 0, 9);
  }

  private InputStatus poll(int subtask) throws Exception {
    return readers.get(subtask).pollNext(outputs.get(subtask));
  }

  private void discover() {
    discovered = true;
    check.accept(null, null);
  }

  private JsonNode partitionsOf(int subtask) throws Exception {
    outputs.get(subtask).requests.clear();
    poll(subtask);
    Request first = outputs.get(subtask).requests.get(0);
    assertThat(first.type()).isEqualTo(Request.PARTITIONS);
    return new ObjectMapper().readTree(first.body());
  }

  @Test
  void readersSayNothingUntilTheirFirstAssignmentIsWhole() throws Exception {
    readers.get(0).addSplits(List.of(split(4)));
    check.accept(null, null);
    poll(0);
    poll(1);
    assertThat(outputs).allMatch(output -> output.requests.isEmpty());

    readers.get(0).addSplits(List.of(split(4), split(0)));
    discover();
    assertThat(partitionsOf(0).findValuesAsText("index")).containsExactly("4", "0");
    assertThat(partitionsOf(1)).isEmpty();
    assertThat(fetched).containsExactly(split(4), split(0));

    readers.get(0).addSplits(List.of(split(2)));
    JsonNode all = partitionsOf(0);
    assertThat(all.findValuesAsText("index")).containsExactly("4", "0", "2");
    assertThat(all.get(2).get("topicId").asText()).isEqualTo("id of t");
  }

  @Test
  void aSplitRestoredFromUnboundedInputStopsAtItsEndOfNow() {
    var partition = new TopicPartition("t", 0);
    readers.get(0).addSplits(List.of(new KafkaPartitionSplit(partition, 5)));
    assertThat(fetched).containsExactly(new KafkaPartitionSplit(partition, 5, 70));
  }

  @Test
  void aSplitRestoredFromBoundedInputIsRefusedIfInputIsNowUnbounded() {
    var reader = new TopicReader(null, null, null, new Partitions(), null, List.of("t"), false);
    assertThatThrownBy(() -> reader.addSplits(List.of(split(0)))).hasMessageContaining("until=end");
  }

  @Test
  void aRestoredTopicIsReadOnlyIfTheUrlStillNamesIt() {
    var gone = new KafkaPartitionSplit(new TopicPartition("gone", 0), 0, 9);
    readers.get(0).addSplits(List.of(gone, split(0)));
    assertThat(fetched).containsExactly(split(0));

    var saved = new KafkaSourceEnumState(List.of(gone, split(0)), List.of(), true);
    assertThat(sourceOf("t").ofTopics(saved).assignedSplits()).containsExactly(split(0));
    assertThat(sourceOf("t").ofTopics(saved).initialDiscoveryFinished()).isTrue();
    assertThat(sourceOf("t", "new").ofTopics(saved).initialDiscoveryFinished()).isFalse();
  }

  private static TopicSource sourceOf(String... topics) {
    return new TopicSource(
        new Dataflow.Reader("r", List.of(), List.of(topics), Map.of(), null, "", true, false));
  }

  @Test
  void aFinishedReaderFreesTheWatermarkButEndsOnlyWithTheOthers() throws Exception {
    discover();
    ended.add(0);
    poll(0);
    assertThat(outputs.get(0).requests)
        .last()
        .extracting(Request::type)
        .isEqualTo(Request.WATERMARK);
    assertThat(poll(0)).isEqualTo(InputStatus.NOTHING_AVAILABLE);

    ended.add(1);
    poll(1);
    assertThat(List.of(poll(0), poll(1))).containsOnly(InputStatus.END_OF_INPUT);
  }
}
