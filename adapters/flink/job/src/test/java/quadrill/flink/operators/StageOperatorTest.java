package quadrill.flink.operators;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.streaming.util.AbstractStreamOperatorTestHarness;
import org.apache.flink.streaming.util.KeyedOneInputStreamOperatorTestHarness;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class StageOperatorTest {
  @Test
  void holdsParcelsUntilTheWatermarkIsPastThem() throws Exception {
    try (var host = Host.stage()) {
      host.give(Host.parcel(1, 20, "late"));
      host.give(Host.parcel(1, 10, "a"));
      host.give(Host.parcel(1, 10.5, "b"));
      host.give(Host.parcel(2, Double.POSITIVE_INFINITY, "last"));
      host.give(Host.now("at once"));
      host.harness.processWatermark(9);
      assertThat(host.heard()).containsExactly("0: at once", "watermark 10");

      host.harness.processWatermark(10);
      host.give(Host.parcel(3, 10, "overdue"));
      assertThat(host.heard()).containsExactly("1: a", "1: b", "watermark 11", "3: overdue");

      host.harness.processWatermark(Long.MAX_VALUE);
      assertThat(host.heard()).containsExactly("1: late", "2: last", "watermark Infinity");
      assertThat(
              ((KeyedOneInputStreamOperatorTestHarness<?, ?, ?>) host.harness)
                  .numKeyedStateEntries())
          .isZero();
    }
  }

  @Test
  void passesALeapOfTheWatermarkInStrides() throws Exception {
    try (var host = Host.stage()) {
      String half = "x".repeat(StageOperator.STRIDE_BYTES / 2);
      for (int due = 50; due > 0; due -= 10) host.give(Host.parcel(1, due, half));
      host.harness.processWatermark(99);
      assertThat(host.heard().stream().map(line -> line.replace(half, "x")))
          .containsExactly(
              "1: x",
              "1: x",
              "watermark 30",
              "1: x",
              "1: x",
              "watermark 50",
              "1: x",
              "watermark 100");
    }
  }

  @Test
  void passesOnOnlyTheWorkersWatermarks() throws Exception {
    try (var host = Host.stage()) {
      host.give(Host.now("lag 4.5"));
      host.harness.processWatermark(99);
      host.give(Host.now("lag 50"));
      host.harness.processWatermark(100);
      host.harness.processWatermark(Long.MAX_VALUE);
      host.heard();
      assertThat(host.harness.getOutput())
          .containsExactly(new Watermark(94), Watermark.MAX_WATERMARK);
    }
  }

  @Test
  void goesIdleAfterItsPendingReplies() throws Exception {
    try (var host = Host.stage()) {
      host.give(Host.now("sleep 100"));
      host.harness.processWatermark(5);
      host.harness.processWatermarkStatus(WatermarkStatus.IDLE);
      host.harness.processWatermarkStatus(WatermarkStatus.ACTIVE);
      assertThat(host.harness.getOutput())
          .containsExactly(new Watermark(5), WatermarkStatus.IDLE, WatermarkStatus.ACTIVE);
    }
  }

  @Test
  void staysActiveWhereNothingCouldMoveOnWithoutIt() throws Exception {
    try (var host = Host.stage(Host.ROLE, false, 0, 1, null)) {
      host.harness.processWatermarkStatus(WatermarkStatus.IDLE);
      assertThat(host.harness.getOutput()).isEmpty();
    }
  }

  @Test
  void keepsTheStateOfKeyGroupsThatHaveNotChanged() throws Exception {
    OperatorSubtaskState state;
    try (var host = Host.stage()) {
      host.give(Host.parcel(1, Double.NEGATIVE_INFINITY, "a"));
      host.give(Host.parcel(2, Double.NEGATIVE_INFINITY, "b"));
      host.checkpoint();
      assertThat(host.emitted()).containsExactly("1: a", "2: b");
      host.give(Host.parcel(2, Double.NEGATIVE_INFINITY, "c"));
      state = host.checkpoint();
    }
    try (var host = Host.stage(Host.ROLE, true, 0, 1, state)) {
      assertThat(host.heard()).containsExactly("restore 1: a", "restore 2: bc");
    }
  }

  @Test
  void movesStateAndHeldParcelsFromTwoSubtasksToThree() throws Exception {
    var states = new OperatorSubtaskState[2];
    for (int subtask = 0; subtask < 2; subtask++) {
      try (var host = Host.stage(Host.ROLE, true, subtask, 2, null)) {
        for (int group = 3 * subtask; group < 3 * subtask + 3; group++) {
          host.give(Host.parcel(group, 1, "seen" + group));
          host.give(Host.parcel(group, 100 + group, "held" + group));
        }
        host.harness.processWatermark(50);
        states[subtask] = host.checkpoint();
      }
    }
    OperatorSubtaskState all = AbstractStreamOperatorTestHarness.repackageState(states);
    List<List<String>> heard = new ArrayList<>();
    for (int subtask = 0; subtask < 3; subtask++) {
      try (var host = Host.stage(Host.ROLE, true, subtask, 3, Host.share(all, 2, 3, subtask))) {
        host.harness.processWatermark(199);
        heard.add(host.heard());
      }
    }
    assertThat(heard)
        .containsExactly(
            List.of(
                "restore 0: seen0", "restore 1: seen1", "0: held0", "1: held1", "watermark 200"),
            List.of(
                "restore 2: seen2", "restore 3: seen3", "2: held2", "3: held3", "watermark 200"),
            List.of(
                "restore 4: seen4", "restore 5: seen5", "4: held4", "5: held5", "watermark 200"));
  }
}
