package quadrill.flink.kafka;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.flink.core.io.InputStatus;
import org.apache.flink.util.IOUtils;
import org.apache.kafka.common.TopicPartition;
import quadrill.flink.wire.Request;

/**
 * Puts the connector's records in order with what else a worker must know: PARTITIONS before their
 * records, TICK five times a second, and WATERMARK at the end of bounded input. Its TICK has only
 * the handles, and the operator adds the times.
 */
final class TopicReader implements SourceReader<Request, KafkaPartitionSplit> {
  private static final long TICK_MILLIS = 200;

  private enum Phase {
    UNASSIGNED,
    READING,
    FINISHED,
    RELEASED
  }

  private final SourceReaderContext context;
  private final SourceReader<Request, KafkaPartitionSplit> kafka;
  private final Records records;
  private final Partitions partitions;
  private final Brokers brokers;
  private final List<String> topics;
  private final boolean bounded;
  private final Map<String, String> topicIds = new HashMap<>();
  private Phase phase = Phase.UNASSIGNED;
  private int announced = -1;
  private CompletableFuture<Void> tick = nextTick();

  TopicReader(
      SourceReaderContext context,
      SourceReader<Request, KafkaPartitionSplit> kafka,
      Records records,
      Partitions partitions,
      Brokers brokers,
      List<String> topics,
      boolean bounded) {
    this.context = context;
    this.kafka = kafka;
    this.records = records;
    this.partitions = partitions;
    this.brokers = brokers;
    this.topics = topics;
    this.bounded = bounded;
  }

  @Override
  public void start() {
    kafka.start();
  }

  @Override
  public InputStatus pollNext(ReaderOutput<Request> output) throws Exception {
    if (phase == Phase.RELEASED) return InputStatus.END_OF_INPUT;
    boolean ticking = tick.isDone();
    if (ticking) tick = nextTick();
    if (phase != Phase.READING) return InputStatus.NOTHING_AVAILABLE;
    if (announced < partitions.all().size()) announce(output);
    if (ticking) {
      long now = System.nanoTime();
      output.collect(new Request(Request.TICK, partitions.drained(now)));
      partitions.askForEnds(brokers, now);
    }
    InputStatus status;
    do {
      status = kafka.pollNext(output);
    } while (status == InputStatus.MORE_AVAILABLE && !records.full());
    records.flushTo(output);
    if (status != InputStatus.END_OF_INPUT) return status;
    phase = Phase.FINISHED;
    output.collect(Request.watermark(Double.POSITIVE_INFINITY));
    context.sendSourceEventToCoordinator(Signal.FINISHED);
    return InputStatus.NOTHING_AVAILABLE;
  }

  @Override
  public CompletableFuture<Void> isAvailable() {
    if (phase != Phase.READING) return tick;
    return CompletableFuture.anyOf(tick, kafka.isAvailable()).thenApply(unused -> null);
  }

  /**
   * The connector assigns a partition twice if a discovery begins before the last has ended. And it
   * restores those of topics that the stream's URL no longer names.
   */
  @Override
  public void addSplits(List<KafkaPartitionSplit> splits) {
    List<KafkaPartitionSplit> added = new ArrayList<>();
    for (KafkaPartitionSplit split : splits) {
      if (!topics.contains(split.getTopic())) continue;
      if (partitions.add(split.getTopicPartition())) added.add(withStop(split));
    }
    if (!added.isEmpty()) kafka.addSplits(added);
  }

  @Override
  public void handleSourceEvents(SourceEvent event) {
    if (event == Signal.ASSIGNED) {
      phase = Phase.READING;
      if (bounded) kafka.notifyNoMoreSplits();
    } else if (event == Signal.RELEASED && phase == Phase.FINISHED) {
      phase = Phase.RELEASED;
    }
    tick.complete(null);
  }

  /** ASSIGNED stands in for this, which the connector does not send after a restore. */
  @Override
  public void notifyNoMoreSplits() {}

  /** Saves positions past trailing markers, or their expiry would look like lost records. */
  @Override
  public List<KafkaPartitionSplit> snapshotState(long checkpointId) {
    List<KafkaPartitionSplit> splits = new ArrayList<>();
    for (KafkaPartitionSplit split : kafka.snapshotState(checkpointId)) {
      long position = partitions.find(split.getTopicPartition()).position();
      long stop = split.getStoppingOffset().orElse(KafkaPartitionSplit.NO_STOPPING_OFFSET);
      splits.add(
          position < 0
              ? split
              : new KafkaPartitionSplit(split.getTopicPartition(), position, stop));
    }
    return splits;
  }

  @Override
  public void notifyCheckpointComplete(long checkpointId) throws Exception {
    kafka.notifyCheckpointComplete(checkpointId);
  }

  @Override
  public void close() throws Exception {
    IOUtils.closeAll(kafka, brokers);
  }

  /** A restored split has the stop that it had, and the stream's URL may have changed since. */
  private KafkaPartitionSplit withStop(KafkaPartitionSplit split) {
    if (split.getStoppingOffset().isPresent() == bounded) return split;
    if (!bounded) {
      throw new IllegalStateException(
          "The savepoint is of a job with \"until=end\", which has dropped the partitions that it"
              + " finished. Put \"until=end\" back in the stream's URL, or start with no savepoint.");
    }
    TopicPartition partition = split.getTopicPartition();
    long end = brokers.ends(List.of(partition)).get(partition).join();
    return new KafkaPartitionSplit(partition, split.getStartingOffset(), end);
  }

  private void announce(ReaderOutput<Request> output) throws Exception {
    List<Map<String, Object>> entries = new ArrayList<>();
    for (Partitions.Progress progress : partitions.all()) {
      String topic = progress.partition.topic();
      if (!topicIds.containsKey(topic)) topicIds.put(topic, brokers.topicId(topic));
      entries.add(
          Map.of(
              "topic",
              topic,
              "topicId",
              topicIds.get(topic),
              "index",
              progress.partition.partition()));
    }
    output.collect(Request.json(Request.PARTITIONS, entries));
    announced = entries.size();
  }

  private static CompletableFuture<Void> nextTick() {
    return new CompletableFuture<Void>()
        .completeOnTimeout(null, TICK_MILLIS, TimeUnit.MILLISECONDS);
  }
}
