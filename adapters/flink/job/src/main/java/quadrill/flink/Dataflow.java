package quadrill.flink;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.util.List;
import java.util.Map;

/** dataflow.json: the job's operators, and which feeds which. */
public record Dataflow(
    int version,
    String name,
    List<String> command,
    int parallelism,
    int keyGroups,
    long checkpointMillis,
    List<Reader> readers,
    List<Stage> stages,
    List<Writer> writers) {

  /** The version of this file and of the frames. */
  public static final int VERSION = 1;

  /** `start` is "earliest", "latest" or a time in milliseconds. */
  public record Reader(
      String id,
      List<String> outputs,
      List<String> topics,
      Map<String, String> properties,
      String group,
      String start,
      boolean stopsAtEnd,
      boolean skipsLost)
      implements Serializable {
    /** Without the properties, which may hold passwords. */
    @Override
    public String toString() {
      return id;
    }
  }

  public record Stage(String id, List<String> outputs, boolean single) {}

  public record Writer(
      String id, String topic, Map<String, String> properties, String transactionPrefix) {
    /** Without the properties, which may hold passwords. */
    @Override
    public String toString() {
      return id;
    }
  }

  public static Dataflow read(InputStream json) throws IOException {
    var mapper = new ObjectMapper();
    JsonNode tree = mapper.readTree(json);
    if (tree.path("version").asInt() != VERSION) {
      throw new IOException(
          "dataflow.json has version %s, but this jar runs version %d. Build the jar again."
              .formatted(tree.get("version"), VERSION));
    }
    return mapper.treeToValue(tree, Dataflow.class);
  }
}
