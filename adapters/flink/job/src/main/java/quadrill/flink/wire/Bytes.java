package quadrill.flink.wire;

import java.io.IOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/** The protocol's `bytes`: a length, or -1 for null, and then the content. */
public final class Bytes {
  private Bytes() {}

  public static void write(byte[] bytes, DataOutputView target) throws IOException {
    target.writeInt(bytes == null ? -1 : bytes.length);
    if (bytes != null) target.write(bytes);
  }

  public static byte[] read(DataInputView source) throws IOException {
    int length = source.readInt();
    if (length == -1) return null;
    byte[] bytes = new byte[length];
    source.readFully(bytes);
    return bytes;
  }

  /** For a frame, whose lengths cannot be trusted. */
  public static byte[] read(ByteBuffer source) {
    int length = source.getInt();
    return length == -1 ? null : take(source, length);
  }

  public static byte[] rest(ByteBuffer source) {
    return take(source, source.remaining());
  }

  private static byte[] take(ByteBuffer source, int length) {
    if (length < 0 || length > source.remaining()) throw new BufferUnderflowException();
    byte[] bytes = new byte[length];
    source.get(bytes);
    return bytes;
  }
}
