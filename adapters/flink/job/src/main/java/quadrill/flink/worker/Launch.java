package quadrill.flink.worker;

import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** How to start a worker: a command, and the zip file that becomes its working directory. */
public record Launch(List<String> command, Archive archive) implements Serializable {
  public interface Archive extends Serializable {
    InputStream open() throws IOException;
  }

  /** QUADRILL_NODE replaces the program. */
  List<String> commandIn(Map<String, String> environment) {
    List<String> words = new ArrayList<>(command);
    String node = environment.getOrDefault("QUADRILL_NODE", "");
    if (!node.isEmpty()) words.set(0, node);
    return words;
  }
}
