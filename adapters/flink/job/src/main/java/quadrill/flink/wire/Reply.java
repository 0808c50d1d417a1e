package quadrill.flink.wire;

import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;

/** A frame from a worker. */
public record Reply(int type, ByteBuffer body) {
  public static final int DONE = 1;
  public static final int PARCEL = 2;
  public static final int MESSAGE = 3;
  public static final int WATERMARK = 4;
  public static final int IDLE = 5;
  public static final int STATE = 6;
  public static final int COUNTS = 7;
  public static final int HIGHEST = 8;

  private static final int TRUSTED_LENGTH = 1 << 20;

  /** Stray text on stdout reads as a huge length, so that alone allocates nothing. */
  public static Reply readFrom(DataInputStream stream) throws IOException {
    int length = stream.readInt();
    int type = stream.readUnsignedByte();
    if (length < 1 || type < DONE || type > HIGHEST) {
      throw new ProtocolException(
          "its stdout has a frame of type %d and length %d".formatted(type, length));
    }
    byte[] body;
    if (length <= TRUSTED_LENGTH) {
      body = new byte[length - 1];
      stream.readFully(body);
    } else {
      body = stream.readNBytes(length - 1);
      if (body.length < length - 1) throw new EOFException();
    }
    return new Reply(type, ByteBuffer.wrap(body));
  }
}
