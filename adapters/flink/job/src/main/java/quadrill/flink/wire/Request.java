package quadrill.flink.wire;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeutils.SimpleTypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/** A frame for a worker, which answers with any number of replies and then DONE. */
public record Request(int type, byte[] body) {
  public static final int START = 1;
  public static final int RESTORE = 2;
  public static final int PARTITIONS = 3;
  public static final int RECORDS = 4;
  public static final int TICK = 5;
  public static final int PARCELS = 6;
  public static final int WATERMARK = 7;
  public static final int SNAPSHOT = 8;

  public static final TypeInformation<Request> TYPE =
      new WireType<>(Request.class, new Serializer());

  private static final ObjectMapper JSON = new ObjectMapper();

  public static Request json(int type, Object body) throws IOException {
    return new Request(type, JSON.writeValueAsBytes(body));
  }

  public static Request restore(int keyGroup, byte[] state) {
    return new Request(
        RESTORE, ByteBuffer.allocate(4 + state.length).putInt(keyGroup).put(state).array());
  }

  public static Request watermark(double time) {
    return new Request(WATERMARK, ByteBuffer.allocate(8).putDouble(time).array());
  }

  public void writeTo(DataOutputStream stream) throws IOException {
    stream.writeInt(1 + body.length);
    stream.writeByte(type);
    stream.write(body);
  }

  private static final class Serializer extends WireSerializer<Request> {
    private static final long serialVersionUID = 1;

    @Override
    public void serialize(Request request, DataOutputView target) throws IOException {
      target.writeByte(request.type);
      Bytes.write(request.body, target);
    }

    @Override
    public Request deserialize(DataInputView source) throws IOException {
      return new Request(source.readByte(), Bytes.read(source));
    }

    @Override
    public TypeSerializerSnapshot<Request> snapshotConfiguration() {
      return new Snapshot();
    }
  }

  public static final class Snapshot extends SimpleTypeSerializerSnapshot<Request> {
    public Snapshot() {
      super(Serializer::new);
    }
  }
}
