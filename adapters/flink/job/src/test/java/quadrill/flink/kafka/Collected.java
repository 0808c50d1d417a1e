package quadrill.flink.kafka;

import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.eventtime.Watermark;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceOutput;
import quadrill.flink.wire.Request;

/** What a source has emitted. */
final class Collected implements ReaderOutput<Request> {
  final List<Request> requests = new ArrayList<>();

  @Override
  public void collect(Request request) {
    requests.add(request);
  }

  @Override
  public void collect(Request request, long timestamp) {
    collect(request);
  }

  @Override
  public void emitWatermark(Watermark watermark) {
    throw new AssertionError("Only the worker knows event time");
  }

  @Override
  public void markIdle() {
    throw new AssertionError("Only the worker knows whether it is idle");
  }

  @Override
  public void markActive() {}

  @Override
  public SourceOutput<Request> createOutputForSplit(String split) {
    return this;
  }

  @Override
  public void releaseOutputForSplit(String split) {}
}
