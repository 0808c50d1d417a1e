package quadrill.flink.operators;

import java.io.Serializable;
import java.util.List;
import org.apache.flink.util.OutputTag;
import quadrill.flink.wire.Message;
import quadrill.flink.wire.Parcel;
import quadrill.flink.worker.Launch;

/** An operator's place in the dataflow. A reply names one of `outputs` by its index. */
public record Role(String id, Launch launch, List<Target> outputs) implements Serializable {
  public sealed interface Target extends Serializable {}

  public record ToStage(String id, int keyGroups) implements Target {
    public OutputTag<Parcel> tag() {
      return new OutputTag<>(id, Parcel.TYPE);
    }
  }

  public record ToWriter(String id) implements Target {
    public OutputTag<Message> tag() {
      return new OutputTag<>(id, Message.TYPE);
    }
  }
}
