package quadrill.flink.operators;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import quadrill.flink.Scripted;
import quadrill.flink.wire.Message;
import quadrill.flink.wire.Parcel;
import quadrill.flink.worker.Launch;

@Timeout(60)
class WorkerOperatorTest {
  private static final String FULL_BATCH = "x".repeat(WorkerOperator.BATCH_BYTES);

  @Test
  void startsItsWorkerAndPassesOnEachKindOfReply() throws Exception {
    try (var host = Host.stage(Host.ROLE, true, 0, 2, null)) {
      Message start = host.harness.getSideOutput(Host.LOG.tag()).peek().getValue();
      assertThat(new String(start.value(), UTF_8)).isEqualTo("start 1 test 0/2");
      assertThat(start.id()).isNull();
      assertThat(start.contentType()).isEmpty();

      for (String command : List.of("parcel 1 4", "count", "count")) host.give(Host.now(command));
      host.heard();
      Parcel parcel = host.harness.getSideOutput(Host.NEXT.tag()).poll().getValue();
      assertThat(parcel).usingRecursiveComparison().isEqualTo(Host.parcel(4, 7.5, "é"));
      assertThat(host.operator().counter("late").getCount()).isEqualTo(6);
    }
  }

  @Test
  void sendsASmallBatchAfterADelayAndPassesOnItsRepliesWithNoMoreInput() throws Exception {
    try (var host = Host.stage()) {
      host.give(Host.now("alone"));
      host.harness.advanceTime(WorkerOperator.BATCH_MILLIS);
      List<String> lines;
      while ((lines = host.emitted()).isEmpty()) host.runNextMail();
      assertThat(lines).containsExactly("0: alone");
    }
  }

  @Test
  void movesMoreThanItsPipesAndQueuesHoldInBothDirections() throws Exception {
    try (var host = Host.stage()) {
      host.give(Host.now("flood 40"));
      for (int i = 0; i < 40; i++) host.give(Host.now(FULL_BATCH));
      assertThat(host.heard()).hasSize(81);
      assertThat(host.harness.getSideOutput(Host.NEXT.tag())).isNull();
    }
  }

  @Test
  void blocksOnAStuckWorkerUntilItIsCancelledAndThenKillsIt() throws Exception {
    ProcessHandle process;
    List<ProcessHandle> children;
    try (var host = Host.stage()) {
      process = host.process();
      host.give(Host.now("spawn"));
      host.heard();
      children = process.children().toList();
      host.give(Host.now("hang"));
      var given = new AtomicInteger();
      var feeding =
          new FutureTask<Void>(
              () -> {
                for (; ; given.incrementAndGet()) host.give(Host.now(FULL_BATCH));
              });
      var task = new Thread(feeding);
      task.start();
      while (given.get() < WorkerOperator.IN_FLIGHT || task.getState() != Thread.State.WAITING)
        Thread.sleep(5);
      task.interrupt();
      assertThatThrownBy(feeding::get).hasCauseInstanceOf(InterruptedException.class);
      assertThat(given).hasValue(WorkerOperator.IN_FLIGHT);
      Thread.currentThread().interrupt();
    } finally {
      Thread.interrupted();
    }
    assertThat(process.isAlive()).isFalse();
    assertThat(children).hasSize(1);
    // A killed process has no command, even while nobody has collected its status.
    while (children.get(0).info().command().isPresent()) Thread.sleep(5);
  }

  @Test
  void failsWithTheStatusAndLastLinesOfAWorkerThatDies() throws Exception {
    try (var host = Host.stage()) {
      host.give(Host.now("die"));
      assertThatThrownBy(host::checkpoint)
          .hasMessageStartingWith("The worker of test (1/1) ended (exit status 3)")
          .hasMessageEndingWith("line 99\nout of café")
          .hasMessageNotContaining("line 1\n");
    }
  }

  @Test
  void failsWhenItsWorkerIsKilledWhileThereIsNoInput() throws Exception {
    try (var host = Host.stage()) {
      host.process().destroyForcibly();
      assertThatThrownBy(
              () -> {
                while (true) host.runNextMail();
              })
          .hasMessage("The worker of test (1/1) ended (exit status 137)");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "print | its stdout has a frame of type 111",
        "parcel 2 0 | there is no output 2",
        "parcel 0 0 | a parcel for a writer",
        "parcel 1 6 | a parcel for key group 6 of next",
        "frame 3 00000000ffffffff7fffffff | a reply of type 3 is cut short",
        "frame 6 00000000 | state that was not asked for",
        "frame 7 7b | counts that are not JSON",
        "idle | a reply of type 5 is not for this operator"
      })
  void failsWhenItsWorkerBreaksTheProtocol(String command, String cause) throws Exception {
    try (var host = Host.stage()) {
      ProcessHandle process = host.process();
      host.give(Host.now(command));
      assertThatThrownBy(host::heard).hasMessageContaining("broke the protocol: " + cause);
      assertThat(process.isAlive()).isFalse();
    }
  }

  @Test
  void saysWhatToDoWithoutNode() {
    var launch = new Launch(List.of("./no-node"), Scripted.LAUNCH.archive());
    assertThatThrownBy(() -> Host.stage(new Role("test", launch, List.of()), true, 0, 1, null))
        .hasMessageContainingAll("./no-node", "Install Node.js", "QUADRILL_NODE");
  }
}
