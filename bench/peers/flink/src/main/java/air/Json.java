package air;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.flink.api.common.serialization.AbstractDeserializationSchema;
import org.apache.flink.api.common.serialization.SerializationSchema;

/** Messages as JSON, by Jackson's data binding. */
final class Json {
  private static final ObjectMapper MAPPER = new ObjectMapper();

  private Json() {}

  static final class Reader<T> extends AbstractDeserializationSchema<T> {
    private final Class<T> type;

    Reader(Class<T> type) {
      super(type);
      this.type = type;
    }

    @Override
    public T deserialize(byte[] message) throws IOException {
      return MAPPER.readValue(message, type);
    }
  }

  static final class Writer<T> implements SerializationSchema<T> {
    @Override
    public byte[] serialize(T value) {
      try {
        return MAPPER.writeValueAsBytes(value);
      } catch (IOException error) {
        throw new UncheckedIOException(error);
      }
    }
  }
}
