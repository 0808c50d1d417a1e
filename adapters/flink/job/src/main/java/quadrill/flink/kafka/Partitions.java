package quadrill.flink.kafka;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.common.TopicPartition;
import quadrill.flink.wire.Bytes;

/** A subtask's partitions, and how far each is read. Only {@link #find} is for other threads. */
final class Partitions {
  /** How long after the question a broker's answer still counts. */
  static final long FRESH_NANOS = Duration.ofSeconds(2).toNanos();

  private final List<Progress> inOrder = new ArrayList<>();
  private final Map<TopicPartition, Progress> byName = new ConcurrentHashMap<>();

  private record End(long offset, long askedAt) {}

  static final class Progress {
    final TopicPartition partition;
    final int handle;

    /** Where the consumer began, set by its thread. */
    volatile long start = -1;

    /** Bounded input has no more. */
    boolean finished;

    /** The offset after all that was passed on, with transaction markers and aborted records. */
    private long passed = -1;

    private volatile End end;
    private volatile boolean asking;

    private Progress(TopicPartition partition, int handle) {
      this.partition = partition;
      this.handle = handle;
    }

    void passTo(long offset) {
      passed = offset;
    }

    /** Negative until it is known. */
    long position() {
      return passed >= 0 ? passed : start;
    }

    /** An end before the position is an answer from before the last record, and proves nothing. */
    private boolean drained(long now) {
      End known = end;
      return finished
          || known != null && known.offset == position() && now - known.askedAt < FRESH_NANOS;
    }
  }

  /** False if the subtask has it already. */
  boolean add(TopicPartition partition) {
    var progress = new Progress(partition, inOrder.size());
    return byName.putIfAbsent(partition, progress) == null && inOrder.add(progress);
  }

  Progress find(TopicPartition partition) {
    return byName.get(partition);
  }

  List<Progress> all() {
    return inOrder;
  }

  /** Does not wait for the answers. A partition whose leader is silent holds up no other. */
  void askForEnds(Brokers brokers, long now) {
    List<TopicPartition> wanted = new ArrayList<>();
    for (Progress progress : inOrder) {
      if (progress.finished || progress.asking) continue;
      progress.asking = true;
      wanted.add(progress.partition);
    }
    if (wanted.isEmpty()) return;
    brokers
        .ends(wanted)
        .forEach(
            (partition, answer) ->
                answer.whenComplete(
                    (offset, error) -> {
                      Progress progress = find(partition);
                      progress.end = error == null ? new End(offset, now) : null;
                      progress.asking = false;
                    }));
  }

  /** The handles of the partitions that are known to have nothing more, as in a TICK. */
  byte[] drained(long now) {
    ByteBuffer handles = ByteBuffer.allocate(4 * inOrder.size());
    for (Progress progress : inOrder) {
      if (progress.drained(now)) handles.putInt(progress.handle);
    }
    return Bytes.rest(handles.flip());
  }
}
