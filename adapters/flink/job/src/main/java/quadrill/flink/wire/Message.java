package quadrill.flink.wire;

import java.io.IOException;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeutils.SimpleTypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/** What a worker wants written to Kafka. Any part may be null. */
public record Message(byte[] key, byte[] id, byte[] contentType, byte[] value) {
  public static final TypeInformation<Message> TYPE =
      new WireType<>(Message.class, new Serializer());

  private static final class Serializer extends WireSerializer<Message> {
    private static final long serialVersionUID = 1;

    @Override
    public void serialize(Message message, DataOutputView target) throws IOException {
      Bytes.write(message.key, target);
      Bytes.write(message.id, target);
      Bytes.write(message.contentType, target);
      Bytes.write(message.value, target);
    }

    @Override
    public Message deserialize(DataInputView source) throws IOException {
      return new Message(
          Bytes.read(source), Bytes.read(source), Bytes.read(source), Bytes.read(source));
    }

    @Override
    public TypeSerializerSnapshot<Message> snapshotConfiguration() {
      return new Snapshot();
    }
  }

  public static final class Snapshot extends SimpleTypeSerializerSnapshot<Message> {
    public Snapshot() {
      super(Serializer::new);
    }
  }
}
