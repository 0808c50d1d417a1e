package quadrill.flink.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.util.InstantiationUtil;
import org.junit.jupiter.api.Test;

class WireTest {
  private static <T> void survives(TypeInformation<T> type, T value) throws Exception {
    TypeSerializer<T> serializer = InstantiationUtil.clone(type).createSerializer(null);
    var written = new DataOutputSerializer(16);
    serializer.serialize(value, written);
    var copied = new DataOutputSerializer(16);
    serializer.copy(new DataInputDeserializer(written.getCopyOfBuffer()), copied);
    var input = new DataInputDeserializer(copied.getCopyOfBuffer());
    assertThat(serializer.snapshotConfiguration().restoreSerializer().deserialize(input))
        .usingRecursiveComparison()
        .isEqualTo(value);
    assertThat(input.available()).isZero();
  }

  @Test
  void valuesSurviveTheNetwork() throws Exception {
    survives(Parcel.TYPE, new Parcel(59, Double.NEGATIVE_INFINITY, new byte[] {1, -1}));
    survives(Message.TYPE, new Message(null, new byte[0], new byte[] {1}, new byte[] {2, 3}));
    survives(Request.TYPE, Request.restore(-1, new byte[] {4}));
  }

  @Test
  void aFrameIsItsLengthItsTypeAndItsBody() throws Exception {
    var bytes = new ByteArrayOutputStream();
    Request.watermark(1).writeTo(new DataOutputStream(bytes));
    assertThat(bytes.toByteArray()).asHexString().isEqualTo("00000009073FF0000000000000");
  }

  @Test
  void aHugeLengthAloneAllocatesNothing() {
    var stream = new DataInputStream(new ByteArrayInputStream(new byte[] {127, -1, -1, -1, 6, 0}));
    assertThatThrownBy(() -> Reply.readFrom(stream)).isInstanceOf(EOFException.class);
  }
}
