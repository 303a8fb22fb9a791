import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;

/** Writes what differs from Hadoop's defaults as the four site files that clients read. */
final class SiteFiles {
  private SiteFiles() {}

  static void write(Configuration conf, Path dir) throws IOException {
    for (String site : List.of("core", "hdfs", "yarn", "mapred")) {
      Configuration part = new Configuration(false);
      for (Map.Entry<String, String> setting : conf) {
        if (siteOf(setting.getKey()).equals(site) && !isDefault(conf, setting.getKey())) {
          part.set(setting.getKey(), setting.getValue());
        }
      }
      try (Writer out = Files.newBufferedWriter(dir.resolve(site + "-site.xml"))) {
        part.writeXml(out);
      }
    }
  }

  private static boolean isDefault(Configuration conf, String key) {
    String[] sources = conf.getPropertySources(key);
    return sources != null && sources[sources.length - 1].endsWith("-default.xml");
  }

  private static String siteOf(String key) {
    if (key.startsWith("dfs.")) {
      return "hdfs";
    }
    if (key.startsWith("yarn.")) {
      return "yarn";
    }
    return key.startsWith("mapreduce.") ? "mapred" : "core";
  }
}
