package quadrill.flink.operators;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.util.AbstractStreamOperatorTestHarness;
import org.apache.flink.streaming.util.KeyedOneInputStreamOperatorTestHarness;
import org.apache.flink.streaming.util.OneInputStreamOperatorTestHarness;
import quadrill.flink.Scripted;
import quadrill.flink.wire.Message;
import quadrill.flink.wire.Parcel;
import quadrill.flink.wire.Request;

/** An operator in Flink's harness, with the scripted worker. The test's thread is the task's. */
final class Host<IN> implements AutoCloseable {
  static final int KEY_GROUPS = 6;
  static final Role.ToWriter LOG = new Role.ToWriter("log");
  static final Role.ToStage NEXT = new Role.ToStage("next", KEY_GROUPS);
  static final Role ROLE = new Role("test", Scripted.LAUNCH, List.of(LOG, NEXT));

  final OneInputStreamOperatorTestHarness<IN, Parcel> harness;

  private Host(OneInputStreamOperatorTestHarness<IN, Parcel> harness, OperatorSubtaskState state)
      throws Exception {
    this.harness = harness;
    harness.setup(Parcel.TYPE.createSerializer(null));
    harness.initializeState(state);
    try {
      harness.open();
    } catch (Exception error) {
      harness.getOperator().close();
      throw error;
    }
  }

  static Host<Parcel> stage() throws Exception {
    return stage(ROLE, true, 0, 1, null);
  }

  static Host<Parcel> stage(
      Role role, boolean passesIdleness, int subtask, int parallelism, OperatorSubtaskState state)
      throws Exception {
    var keys = new GroupKeys(KEY_GROUPS);
    var factory = StageOperator.factory(role, keys, passesIdleness);
    return new Host<>(
        new KeyedOneInputStreamOperatorTestHarness<>(
            factory, keys, Types.INT, KEY_GROUPS, parallelism, subtask),
        state);
  }

  static Host<Request> reader(int subtask, int parallelism, OperatorSubtaskState state)
      throws Exception {
    var factory = ReaderOperator.factory(ROLE);
    return new Host<>(
        new OneInputStreamOperatorTestHarness<>(factory, KEY_GROUPS, parallelism, subtask), state);
  }

  static Parcel parcel(int keyGroup, double due, String text) {
    return new Parcel(keyGroup, due, text.getBytes(UTF_8));
  }

  static Parcel now(String text) {
    return parcel(0, Double.NEGATIVE_INFINITY, text);
  }

  static OperatorSubtaskState share(OperatorSubtaskState all, int before, int after, int subtask) {
    return AbstractStreamOperatorTestHarness.repartitionOperatorState(
        all, KEY_GROUPS, before, after, subtask);
  }

  void give(IN input) throws Exception {
    harness.processElement(new StreamRecord<>(input));
  }

  WorkerOperator<?> operator() {
    return (WorkerOperator<?>) harness.getOperator();
  }

  OperatorSubtaskState checkpoint() throws Exception {
    harness.prepareSnapshotPreBarrier(1);
    return harness.snapshot(1, 0);
  }

  /** What the worker has said of its requests since the last call, once it has answered all. */
  List<String> heard() throws Exception {
    operator().settle();
    return emitted();
  }

  /** Likewise, but only what has been passed on already. */
  List<String> emitted() {
    List<String> lines = new ArrayList<>();
    var messages = harness.getSideOutput(LOG.tag());
    while (messages != null && !messages.isEmpty())
      lines.add(new String(messages.poll().getValue().value(), UTF_8));
    lines.removeIf(line -> line.startsWith("start "));
    return lines;
  }

  /** The worker's process, from its first message. */
  ProcessHandle process() {
    Message first = harness.getSideOutput(LOG.tag()).peek().getValue();
    return ProcessHandle.of(Long.parseLong(new String(first.key(), UTF_8))).orElseThrow();
  }

  void runNextMail() throws Exception {
    harness.getTaskMailbox().take(-1).run();
  }

  @Override
  public void close() throws Exception {
    harness.getOperator().close();
    harness.getEnvironment().close();
  }
}
