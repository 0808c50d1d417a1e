package quadrill.flink.worker;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.apache.flink.api.common.JobID;
import org.apache.flink.util.FileUtils;

/** One task's hold on the job's files, which are unpacked once on each task manager. */
public final class Payload implements AutoCloseable {
  private static final Map<JobID, Set<Payload>> HOLDS = new HashMap<>();

  private final JobID job;
  private final Path folder;

  private Payload(JobID job, Path folder) {
    this.job = job;
    this.folder = folder;
  }

  public static Payload hold(JobID job, Launch.Archive archive, Path parent) throws IOException {
    synchronized (HOLDS) {
      Set<Payload> others = HOLDS.get(job);
      Path folder = others == null ? unpack(archive, parent) : others.iterator().next().folder;
      var payload = new Payload(job, folder);
      HOLDS.computeIfAbsent(job, unused -> new HashSet<>()).add(payload);
      return payload;
    }
  }

  public Path folder() {
    return folder;
  }

  /** The last hold takes the folder with it. */
  @Override
  public void close() throws IOException {
    synchronized (HOLDS) {
      Set<Payload> holds = HOLDS.get(job);
      if (holds == null || !holds.remove(this) || !holds.isEmpty()) return;
      HOLDS.remove(job);
      FileUtils.deleteDirectory(folder.toFile());
    }
  }

  /** The files may hold passwords. Only its owner can enter a temporary directory. */
  private static Path unpack(Launch.Archive archive, Path parent) throws IOException {
    Files.createDirectories(parent);
    Path folder = Files.createTempDirectory(parent, "quadrill-").toAbsolutePath().normalize();
    try (var zip = new ZipInputStream(new BufferedInputStream(archive.open(), 1 << 16))) {
      for (ZipEntry entry; (entry = zip.getNextEntry()) != null; ) {
        Path path = folder.resolve(entry.getName()).normalize();
        if (!path.startsWith(folder)) {
          throw new IOException("The payload's entry " + entry.getName() + " leaves its folder");
        }
        Files.createDirectories(entry.isDirectory() ? path : path.getParent());
        if (!entry.isDirectory()) Files.copy(zip, path);
      }
      return folder;
    } catch (IOException | RuntimeException error) {
      FileUtils.deleteDirectoryQuietly(folder.toFile());
      throw error;
    }
  }
}
