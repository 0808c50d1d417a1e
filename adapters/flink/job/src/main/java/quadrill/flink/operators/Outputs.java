package quadrill.flink.operators;

import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.streaming.api.operators.Output;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.util.OutputTag;
import quadrill.flink.wire.Bytes;
import quadrill.flink.wire.Message;
import quadrill.flink.wire.Parcel;

/** Hands a worker's parcels, messages, watermarks and idleness to Flink. */
final class Outputs {
  private final Output<StreamRecord<Parcel>> output;
  private final List<Role.Target> targets;
  private final List<OutputTag<Parcel>> parcelTags = new ArrayList<>();
  private final List<OutputTag<Message>> messageTags = new ArrayList<>();
  private long watermark = Long.MIN_VALUE;
  private boolean idle;

  Outputs(Output<StreamRecord<Parcel>> output, List<Role.Target> targets) {
    this.output = output;
    this.targets = targets;
    for (Role.Target target : targets) {
      parcelTags.add(target instanceof Role.ToStage stage ? stage.tag() : null);
      messageTags.add(target instanceof Role.ToWriter writer ? writer.tag() : null);
    }
  }

  void parcel(ByteBuffer body) throws ProtocolException {
    int place = body.getInt();
    var parcel = new Parcel(body.getInt(), body.getDouble(), Bytes.rest(body));
    if (!(target(place) instanceof Role.ToStage stage)) {
      throw new ProtocolException("a parcel for a writer");
    }
    if (parcel.keyGroup() < 0
        || parcel.keyGroup() >= stage.keyGroups()
        || Double.isNaN(parcel.due())) {
      throw new ProtocolException(
          "a parcel for key group %d of %s, due at %s"
              .formatted(parcel.keyGroup(), stage.id(), parcel.due()));
    }
    setIdle(false);
    output.collect(parcelTags.get(place), new StreamRecord<>(parcel));
  }

  void message(ByteBuffer body) throws ProtocolException {
    int place = body.getInt();
    var message =
        new Message(Bytes.read(body), Bytes.read(body), Bytes.read(body), Bytes.read(body));
    if (!(target(place) instanceof Role.ToWriter)) {
      throw new ProtocolException("a message for a stage");
    }
    output.collect(messageTags.get(place), new StreamRecord<>(message));
  }

  void watermark(double time) throws ProtocolException {
    if (Double.isNaN(time)) throw new ProtocolException("a watermark that is not a number");
    long next = Times.toFlink(time);
    // Flink drops what an idle channel says, so one that wakes says its watermark again.
    boolean news = idle || next > watermark;
    setIdle(false);
    watermark = Math.max(watermark, next);
    if (news && watermark > Long.MIN_VALUE) output.emitWatermark(new Watermark(watermark));
  }

  void setIdle(boolean idle) {
    if (this.idle == idle) return;
    this.idle = idle;
    output.emitWatermarkStatus(idle ? WatermarkStatus.IDLE : WatermarkStatus.ACTIVE);
  }

  private Role.Target target(int place) throws ProtocolException {
    if (place < 0 || place >= targets.size())
      throw new ProtocolException("there is no output " + place);
    return targets.get(place);
  }
}
