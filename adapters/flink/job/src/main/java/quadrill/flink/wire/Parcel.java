package quadrill.flink.wire;

import java.io.IOException;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeutils.SimpleTypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/** Bytes from one worker to another, which gets them once its watermark is past `due`. */
public record Parcel(int keyGroup, double due, byte[] content) {
  public static final TypeInformation<Parcel> TYPE = new WireType<>(Parcel.class, new Serializer());

  private static final class Serializer extends WireSerializer<Parcel> {
    private static final long serialVersionUID = 1;

    @Override
    public void serialize(Parcel parcel, DataOutputView target) throws IOException {
      target.writeInt(parcel.keyGroup);
      target.writeDouble(parcel.due);
      Bytes.write(parcel.content, target);
    }

    @Override
    public Parcel deserialize(DataInputView source) throws IOException {
      return new Parcel(source.readInt(), source.readDouble(), Bytes.read(source));
    }

    @Override
    public TypeSerializerSnapshot<Parcel> snapshotConfiguration() {
      return new Snapshot();
    }
  }

  public static final class Snapshot extends SimpleTypeSerializerSnapshot<Parcel> {
    public Snapshot() {
      super(Serializer::new);
    }
  }
}
