package quadrill.flink;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import quadrill.flink.worker.Launch;

/** Starts the scripted worker of src/test/resources. */
public final class Scripted {
  public static final Launch LAUNCH =
      new Launch(List.of("node", "engine/worker.cjs"), Scripted::payload);

  private Scripted() {}

  public static InputStream zip(Map<String, byte[]> files) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (var zip = new ZipOutputStream(bytes)) {
      for (var file : files.entrySet()) {
        zip.putNextEntry(new ZipEntry(file.getKey()));
        zip.write(file.getValue());
      }
    }
    return new ByteArrayInputStream(bytes.toByteArray());
  }

  private static InputStream payload() throws IOException {
    try (InputStream script = Scripted.class.getResourceAsStream("/worker.cjs")) {
      return zip(Map.of("engine/worker.cjs", script.readAllBytes()));
    }
  }
}
