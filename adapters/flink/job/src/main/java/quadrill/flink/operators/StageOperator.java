package quadrill.flink.operators;

import java.io.IOException;
import java.net.ProtocolException;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.api.common.typeutils.base.array.BytePrimitiveArraySerializer;
import org.apache.flink.runtime.state.KeyGroupRange;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;
import org.apache.flink.runtime.state.internal.InternalListState;
import org.apache.flink.streaming.api.operators.InternalTimer;
import org.apache.flink.streaming.api.operators.InternalTimerService;
import org.apache.flink.streaming.api.operators.OneInputStreamOperatorFactory;
import org.apache.flink.streaming.api.operators.StreamOperatorParameters;
import org.apache.flink.streaming.api.operators.Triggerable;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import quadrill.flink.wire.Bytes;
import quadrill.flink.wire.Parcel;
import quadrill.flink.wire.Request;

/** A keyed operator. It holds parcels in Flink's state until they are due. */
public final class StageOperator extends WorkerOperator<Parcel>
    implements Triggerable<Integer, Long> {
  /** About the most that a worker is given before it is told that it may go on. */
  static final int STRIDE_BYTES = 4 << 20;

  private static final long serialVersionUID = 1;

  private final GroupKeys keys;
  private final boolean passesIdleness;
  private KeyGroupRange owned;
  private ValueState<byte[]> engine;
  private InternalTimerService<Long> timers;
  private long bytesSinceWatermark;

  /** By key group, and in the namespace of the timer that lets them go. */
  private InternalListState<Integer, Long, byte[]> held;

  private StageOperator(
      StreamOperatorParameters<Parcel> parameters,
      Role role,
      GroupKeys keys,
      boolean passesIdleness) {
    super(parameters, role, Request.PARCELS);
    this.keys = keys;
    this.passesIdleness = passesIdleness;
  }

  public static OneInputStreamOperatorFactory<Parcel, Parcel> factory(
      Role role, GroupKeys keys, boolean passesIdleness) {
    return new WorkerFactory<>(
        parameters -> new StageOperator(parameters, role, keys, passesIdleness));
  }

  @Override
  @SuppressWarnings("unchecked")
  protected void restore() throws Exception {
    var bytes = BytePrimitiveArraySerializer.INSTANCE;
    engine = getPartitionedState(new ValueStateDescriptor<>("engine", bytes));
    held =
        (InternalListState<Integer, Long, byte[]>)
            getOrCreateKeyedState(
                LongSerializer.INSTANCE, new ListStateDescriptor<>("held", bytes));
    timers = getInternalTimerService("due", LongSerializer.INSTANCE, this);
    TaskInfo task = getRuntimeContext().getTaskInfo();
    owned =
        KeyGroupRangeAssignment.computeKeyGroupRangeForOperatorIndex(
            task.getMaxNumberOfParallelSubtasks(),
            task.getNumberOfParallelSubtasks(),
            task.getIndexOfThisSubtask());
    for (int keyGroup : owned) {
      setCurrentKey(keys.keyOf(keyGroup));
      byte[] state = engine.value();
      if (state != null) send(Request.restore(keyGroup, state));
    }
  }

  @Override
  protected void keep(int keyGroup, byte[] state) throws IOException {
    if (!owned.contains(keyGroup)) {
      throw new ProtocolException("state for key group " + keyGroup + ", which is not this task's");
    }
    setCurrentKey(keys.keyOf(keyGroup));
    engine.update(state);
  }

  @Override
  public void processElement(StreamRecord<Parcel> record) throws Exception {
    Parcel parcel = record.getValue();
    long time = Times.timerFor(parcel.due());
    if (time <= timers.currentWatermark()) {
      deliver(parcel.keyGroup(), parcel.content());
    } else {
      held.setCurrentNamespace(time);
      held.add(parcel.content());
      timers.registerEventTimeTimer(time, time);
    }
  }

  /**
   * A watermark that leaps would put all that was held into the worker's memory, so it is passed in
   * strides. Timers fire in order, so all that was due before this one has been delivered.
   */
  @Override
  public void onEventTime(InternalTimer<Integer, Long> timer) throws Exception {
    if (bytesSinceWatermark >= STRIDE_BYTES) sendWatermark(timer.getTimestamp());
    int keyGroup = keys.groupOf(timer.getKey());
    held.setCurrentNamespace(timer.getNamespace());
    for (byte[] content : held.get()) deliver(keyGroup, content);
    held.clear();
  }

  @Override
  public void onProcessingTime(InternalTimer<Integer, Long> timer) {
    throw new IllegalStateException("A stage sets only event-time timers");
  }

  /** The watermark that goes on is the worker's reply. */
  @Override
  public void processWatermark(Watermark mark) throws Exception {
    timeServiceManager.advanceWatermark(mark);
    sendWatermark(Times.fromFlink(mark.getTimestamp()));
  }

  @Override
  public void processWatermarkStatus(WatermarkStatus status) throws Exception {
    if (!passesIdleness) return;
    if (status.isIdle()) settle();
    outputs.setIdle(status.isIdle());
  }

  private void sendWatermark(double watermark) throws Exception {
    bytesSinceWatermark = 0;
    send(Request.watermark(watermark));
  }

  private void deliver(int keyGroup, byte[] content) throws Exception {
    bytesSinceWatermark += content.length;
    batch.writeInt(keyGroup);
    Bytes.write(content, batch);
    batched();
  }
}
