package quadrill.flink.operators;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.api.common.operators.MailboxExecutor;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.metrics.Counter;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.operators.StreamOperatorParameters;
import org.apache.flink.util.IOUtils;
import quadrill.flink.Dataflow;
import quadrill.flink.wire.Bytes;
import quadrill.flink.wire.Parcel;
import quadrill.flink.wire.Reply;
import quadrill.flink.wire.Request;
import quadrill.flink.worker.Payload;
import quadrill.flink.worker.Worker;

/**
 * An operator that hosts a worker: it batches input, limits the requests in flight, and handles
 * replies. All of that happens on the task's thread.
 *
 * <p>While it waits for the worker it handles replies but runs no other mail, so no checkpoint or
 * timer can cut into a half-done step.
 */
abstract class WorkerOperator<IN> extends AbstractStreamOperator<Parcel>
    implements OneInputStreamOperator<IN, Parcel> {
  static final int BATCH_BYTES = 1 << 20;
  static final long BATCH_MILLIS = 25;
  static final int IN_FLIGHT = 3;

  private static final long serialVersionUID = 1;
  private static final ObjectMapper JSON = new ObjectMapper();

  protected final Role role;
  protected final Outputs outputs;

  /** The body of the next RECORDS or PARCELS. Call {@link #batched} after adding to it. */
  protected final DataOutputSerializer batch = new DataOutputSerializer(1 << 16);

  private final int batchType;
  private final MailboxExecutor mailbox;
  private final AtomicBoolean mailed = new AtomicBoolean();
  private final Map<String, Counter> counters = new HashMap<>();
  private Payload payload;
  private Worker worker;
  private int inFlight;
  private boolean delaying;
  private boolean snapshotting;
  private volatile boolean closed;

  WorkerOperator(StreamOperatorParameters<Parcel> parameters, Role role, int batchType) {
    super(parameters);
    this.role = role;
    this.batchType = batchType;
    mailbox = parameters.getMailboxExecutor();
    outputs = new Outputs(output, role.outputs());
  }

  /** Sends RESTORE for each piece of saved state. */
  protected abstract void restore() throws Exception;

  /** Puts a STATE reply into Flink's state. */
  protected abstract void keep(int keyGroup, byte[] state) throws Exception;

  @Override
  public void open() throws Exception {
    super.open();
    for (String name : List.of("read", "late", "rejected", "reported")) counter(name);
    TaskInfo task = getRuntimeContext().getTaskInfo();
    int subtask = task.getIndexOfThisSubtask();
    int parallelism = task.getNumberOfParallelSubtasks();
    Path temporary =
        getRuntimeContext().getTaskManagerRuntimeInfo().getTmpWorkingDirectory().toPath();
    payload =
        Payload.hold(
            getRuntimeContext().getJobInfo().getJobId(), role.launch().archive(), temporary);
    String name = "%s (%d/%d)".formatted(role.id(), subtask + 1, parallelism);
    worker = new Worker(name, role.launch(), payload.folder(), this::mailReplies);
    send(
        Request.json(
            Request.START,
            Map.of(
                "version",
                Dataflow.VERSION,
                "id",
                role.id(),
                "subtask",
                subtask,
                "parallelism",
                parallelism)));
    restore();
    settle();
  }

  @Override
  public void prepareSnapshotPreBarrier(long checkpointId) throws Exception {
    snapshotting = true;
    send(new Request(Request.SNAPSHOT, new byte[0]));
    settle();
    snapshotting = false;
  }

  /** The worker lives on, for the last checkpoint. */
  @Override
  public void finish() throws Exception {
    settle();
  }

  @Override
  public void close() throws Exception {
    closed = true;
    IOUtils.closeAll(worker, payload, super::close);
  }

  protected final void batched() throws Exception {
    if (batch.length() >= BATCH_BYTES) {
      flush();
    } else if (!delaying) {
      delaying = true;
      long time = getProcessingTimeService().getCurrentProcessingTime() + BATCH_MILLIS;
      getProcessingTimeService().registerTimer(time, unused -> afterDelay());
    }
  }

  /** Sends a request, after all input before it. */
  protected final void send(Request request) throws Exception {
    flush();
    dispatch(request);
  }

  /** Returns when all input so far is answered, and the replies are passed on. */
  protected final void settle() throws Exception {
    flush();
    while (inFlight > 0) handleNext();
  }

  /** For the replies that only one kind of operator knows. */
  protected void handleOther(Reply reply) throws Exception {
    throw new ProtocolException("a reply of type " + reply.type() + " is not for this operator");
  }

  /** A busy worker gains nothing from a small batch, so that goes on growing. */
  private void afterDelay() throws Exception {
    delaying = false;
    if (inFlight == 0) flush();
    else if (batch.length() > 0) batched();
  }

  private void flush() throws Exception {
    if (batch.length() == 0) return;
    var request = new Request(batchType, batch.getCopyOfBuffer());
    batch.clear();
    dispatch(request);
  }

  private void dispatch(Request request) throws Exception {
    while (inFlight >= IN_FLIGHT) handleNext();
    inFlight++;
    worker.send(request);
  }

  /** The one method that other threads call. */
  private void mailReplies() {
    if (closed || mailed.getAndSet(true)) return;
    try {
      mailbox.execute(this::handleReady, "Replies of a Quadrill worker");
    } catch (RejectedExecutionException ending) {
      LOG.debug("{} is ending, and takes no more replies", role.id());
    }
  }

  private void handleReady() throws Exception {
    mailed.set(false);
    if (closed) return;
    for (int left = worker.ready(); left > 0; left--) handleNext();
  }

  private void handleNext() throws Exception {
    Reply reply = worker.take();
    try {
      handle(reply);
    } catch (ProtocolException error) {
      throw worker.fail("broke the protocol: " + error.getMessage());
    } catch (BufferUnderflowException error) {
      throw worker.fail("broke the protocol: a reply of type " + reply.type() + " is cut short");
    }
  }

  private void handle(Reply reply) throws Exception {
    if (inFlight == 0) throw new ProtocolException("a reply to no request");
    ByteBuffer body = reply.body();
    switch (reply.type()) {
      case Reply.DONE -> inFlight--;
      case Reply.PARCEL -> outputs.parcel(body);
      case Reply.MESSAGE -> outputs.message(body);
      case Reply.WATERMARK -> outputs.watermark(body.getDouble());
      case Reply.COUNTS -> count(body.array());
      case Reply.STATE -> {
        if (!snapshotting) throw new ProtocolException("state that was not asked for");
        keep(body.getInt(), Bytes.rest(body));
      }
      default -> handleOther(reply);
    }
  }

  private void count(byte[] json) throws ProtocolException {
    try {
      for (var count : JSON.readTree(json).properties())
        counter(count.getKey()).inc(count.getValue().asLong());
    } catch (IOException error) {
      throw new ProtocolException("counts that are not JSON");
    }
  }

  Counter counter(String name) {
    return counters.computeIfAbsent(
        name, unused -> getMetricGroup().addGroup("quadrill").counter(name));
  }
}
