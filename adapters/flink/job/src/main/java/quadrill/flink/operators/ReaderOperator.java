package quadrill.flink.operators;

import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.List;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.typeutils.base.array.BytePrimitiveArraySerializer;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.streaming.api.operators.OneInputStreamOperatorFactory;
import org.apache.flink.streaming.api.operators.StreamOperatorParameters;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.util.IOUtils;
import quadrill.flink.wire.Parcel;
import quadrill.flink.wire.Reply;
import quadrill.flink.wire.Request;

/** The operator behind a {@link quadrill.flink.kafka.TopicSource}, whose requests it passes on. */
public final class ReaderOperator extends WorkerOperator<Request> {
  private static final long serialVersionUID = 1;
  private static final int NO_KEY_GROUP = -1;

  /** Every subtask gets the state of all, since a rescaled job deals out its partitions anew. */
  private ListState<byte[]> states;

  private SharedHighest highest;
  private boolean ended;

  private ReaderOperator(StreamOperatorParameters<Parcel> parameters, Role role) {
    super(parameters, role, Request.RECORDS);
  }

  public static OneInputStreamOperatorFactory<Request, Parcel> factory(Role role) {
    return new WorkerFactory<>(parameters -> new ReaderOperator(parameters, role));
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    var descriptor = new ListStateDescriptor<>("reader", BytePrimitiveArraySerializer.INSTANCE);
    states = context.getOperatorStateStore().getUnionListState(descriptor);
  }

  @Override
  public void open() throws Exception {
    // What a failed attempt had read lies in this one's future.
    String name = role.id() + " #" + getRuntimeContext().getTaskInfo().getAttemptNumber();
    highest = new SharedHighest(name, getRuntimeContext().getGlobalAggregateManager());
    super.open();
  }

  @Override
  protected void restore() throws Exception {
    for (byte[] state : states.get()) send(Request.restore(NO_KEY_GROUP, state));
    states.clear();
  }

  @Override
  protected void keep(int keyGroup, byte[] state) throws Exception {
    if (keyGroup != NO_KEY_GROUP)
      throw new ProtocolException("a reader's state for key group " + keyGroup);
    states.update(List.of(state));
  }

  @Override
  public void processElement(StreamRecord<Request> record) throws Exception {
    Request request = record.getValue();
    switch (request.type()) {
      case Request.RECORDS -> {
        batch.write(request.body());
        batched();
      }
      case Request.TICK -> tick(request.body());
      case Request.WATERMARK -> end();
      default -> send(request);
    }
  }

  /** A source's only watermark is the last, at the end of input or on a stop with drain. */
  @Override
  public void processWatermark(Watermark mark) throws Exception {
    if (mark.getTimestamp() == Long.MAX_VALUE) end();
  }

  @Override
  protected void handleOther(Reply reply) throws Exception {
    switch (reply.type()) {
      case Reply.IDLE -> outputs.setIdle(true);
      case Reply.HIGHEST -> highest.offer(reply.body().getDouble());
      default -> super.handleOther(reply);
    }
  }

  @Override
  public void close() throws Exception {
    IOUtils.closeAll(highest, super::close);
  }

  private void tick(byte[] drainedHandles) throws Exception {
    ByteBuffer body = ByteBuffer.allocate(16 + drainedHandles.length);
    body.putDouble(getProcessingTimeService().getCurrentProcessingTime());
    body.putDouble(highest.value()).put(drainedHandles);
    send(new Request(Request.TICK, body.array()));
  }

  private void end() throws Exception {
    if (!ended) send(Request.watermark(Double.POSITIVE_INFINITY));
    ended = true;
  }
}
