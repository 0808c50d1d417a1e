package quadrill.flink.kafka;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.connector.kafka.source.enumerator.KafkaSourceEnumState;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;

/**
 * The connector's enumerator, which also tells each reader when its first assignment is whole.
 *
 * <p>It lets readers of bounded input end only together: Flink takes no checkpoint while some
 * subtasks with union state have ended and others have not.
 */
final class Assigner implements SplitEnumerator<KafkaPartitionSplit, KafkaSourceEnumState> {
  private static final long CHECK_MILLIS = 200;

  private final SplitEnumeratorContext<KafkaPartitionSplit> context;
  private final SplitEnumerator<KafkaPartitionSplit, KafkaSourceEnumState> kafka;
  private final Set<Integer> waiting = new HashSet<>();
  private final Set<Integer> finished = new HashSet<>();
  private final Set<Integer> released = new HashSet<>();

  Assigner(
      SplitEnumeratorContext<KafkaPartitionSplit> context,
      SplitEnumerator<KafkaPartitionSplit, KafkaSourceEnumState> kafka) {
    this.context = context;
    this.kafka = kafka;
  }

  @Override
  public void start() {
    kafka.start();
    // The connector has no hook for the end of its first discovery.
    context.callAsync(() -> null, (nothing, error) -> tellWaiting(), CHECK_MILLIS, CHECK_MILLIS);
  }

  @Override
  public void addReader(int subtask) {
    kafka.addReader(subtask);
    waiting.add(subtask);
    tellWaiting();
  }

  /** Flink calls this for each subtask that it restarts. */
  @Override
  public void addSplitsBack(List<KafkaPartitionSplit> splits, int subtask) {
    finished.remove(subtask);
    released.remove(subtask);
    kafka.addSplitsBack(splits, subtask);
  }

  @Override
  public void handleSourceEvent(int subtask, SourceEvent event) {
    if (event != Signal.FINISHED) return;
    finished.add(subtask);
    if (finished.size() < context.currentParallelism()) return;
    for (int reader : context.registeredReaders().keySet()) {
      if (released.add(reader)) context.sendEventToSourceReader(reader, Signal.RELEASED);
    }
  }

  @Override
  public void handleSplitRequest(int subtask, String host) {
    kafka.handleSplitRequest(subtask, host);
  }

  @Override
  public KafkaSourceEnumState snapshotState(long checkpointId) throws Exception {
    return kafka.snapshotState(checkpointId);
  }

  @Override
  public void close() throws IOException {
    kafka.close();
  }

  private void tellWaiting() {
    if (waiting.isEmpty() || !discovered()) return;
    waiting.retainAll(context.registeredReaders().keySet());
    for (int subtask : waiting) context.sendEventToSourceReader(subtask, Signal.ASSIGNED);
    waiting.clear();
  }

  private boolean discovered() {
    try {
      return kafka.snapshotState(0).initialDiscoveryFinished();
    } catch (Exception error) {
      throw new IllegalStateException(error);
    }
  }
}
