package quadrill.flink.operators;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.runtime.taskexecutor.GlobalAggregateManager;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.streaming.util.AbstractStreamOperatorTestHarness;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import quadrill.flink.wire.Request;

@Timeout(60)
class ReaderOperatorTest {
  private static Request records(String text) {
    return new Request(Request.RECORDS, text.getBytes(UTF_8));
  }

  @Test
  void joinsRecordsAndSendsThemBeforeATick() throws Exception {
    try (var host = Host.reader(0, 1, null)) {
      host.harness.setProcessingTime(1234);
      host.give(Request.json(Request.PARTITIONS, List.of()));
      host.give(records("a"));
      host.give(records("b"));
      host.give(new Request(Request.TICK, new byte[] {0, 0, 0, 2, 0, 0, 1, 0}));
      assertThat(host.heard())
          .containsExactly("partitions []", "records ab", "tick 1234 -Infinity 2,256");

      host.give(records("highest 77"));
      host.heard();
      host.give(new Request(Request.TICK, new byte[0]));
      assertThat(host.heard()).containsExactly("tick 1234 77 ");
    }
  }

  @Test
  void isIdleUntilAParcelOrAWatermark() throws Exception {
    try (var host = Host.reader(0, 1, null)) {
      for (String command : List.of("idle", "parcel 1 4", "idle")) {
        host.give(records(command));
        host.heard();
      }
      host.give(Request.watermark(Double.POSITIVE_INFINITY));
      host.harness.processWatermark(Long.MAX_VALUE);
      assertThat(host.heard()).containsExactly("watermark Infinity");
      assertThat(host.harness.getOutput())
          .containsExactly(
              WatermarkStatus.IDLE,
              WatermarkStatus.ACTIVE,
              WatermarkStatus.IDLE,
              WatermarkStatus.ACTIVE,
              Watermark.MAX_WATERMARK);
    }
  }

  @Test
  void givesEverySubtaskTheStateOfAllAndSavesOnlyItsOwn() throws Exception {
    var states = new OperatorSubtaskState[2];
    for (int subtask = 0; subtask < 2; subtask++) {
      try (var host = Host.reader(subtask, 2, null)) {
        host.give(records("of" + subtask));
        states[subtask] = host.checkpoint();
      }
    }
    OperatorSubtaskState state =
        Host.share(AbstractStreamOperatorTestHarness.repackageState(states), 2, 1, 0);
    try (var host = Host.reader(0, 1, state)) {
      assertThat(host.heard()).containsExactlyInAnyOrder("restore -1: of0", "restore -1: of1");
      host.give(records("new"));
      state = host.checkpoint();
    }
    try (var host = Host.reader(0, 1, state)) {
      assertThat(host.heard()).containsExactly("restore -1: new");
    }
  }

  @Test
  void sharesTheHighestTimeAmongTheSubtasksOfOneAttempt() {
    var manager =
        new GlobalAggregateManager() {
          final Map<String, Object> totals = new HashMap<>();

          @Override
          @SuppressWarnings("unchecked")
          public synchronized <I, A, O> O updateGlobalAggregate(
              String name, Object value, AggregateFunction<I, A, O> function) {
            totals.put(
                name,
                function.add(
                    (I) value, (A) totals.getOrDefault(name, function.createAccumulator())));
            return function.getResult((A) totals.get(name));
          }
        };
    try (var first = new SharedHighest("a", manager);
        var second = new SharedHighest("a", manager);
        var later = new SharedHighest("b", manager)) {
      first.offer(9);
      second.offer(3);
      List.of(first, second, later).forEach(SharedHighest::exchange);
      assertThat(second.value()).isEqualTo(9);
      assertThat(later.value()).isEqualTo(Double.NEGATIVE_INFINITY);
    }
  }
}
