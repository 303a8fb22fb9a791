import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * Serves kerf the files that only Hadoop's client can open, until its standard input ends.
 * process.go describes the messages. The arguments are further site files.
 */
public final class KerfFiles {
  private final Configuration conf = new Configuration();
  private final Map<Long, Closeable> streams = new HashMap<>();
  private long lastStream;

  public static void main(String[] siteFiles) throws IOException {
    DataInputStream in = new DataInputStream(new BufferedInputStream(System.in));
    DataOutputStream out = new DataOutputStream(new BufferedOutputStream(System.out));
    System.setOut(System.err);
    KerfFiles server = new KerfFiles();
    for (String file : siteFiles) {
      server.conf.addResource(new Path(file));
    }
    out.writeBytes("\nkerf-files ready\n");
    try {
      while (true) {
        out.flush();
        server.serve(in, out);
      }
    } catch (EOFException end) {
      System.exit(0); // a connector's threads would keep the process alive
    }
  }

  private void serve(DataInputStream in, DataOutputStream out) throws IOException {
    String operation = readText(in);
    String prefix = readText(in);
    String path = readText(in);
    long number = in.readLong();
    byte[] data = readBytes(in);
    ByteArrayOutputStream reply = new ByteArrayOutputStream();
    String exception = "";
    try {
      if (prefix.isEmpty()) {
        useStream(operation, number, data, reply);
      } else {
        usePath(operation, new URI(prefix + "/"), path, number, new DataOutputStream(reply));
      }
    } catch (Exception | LinkageError failure) {
      exception = failure.getClass().getSimpleName();
      reply.reset();
      reply.write(String.valueOf(failure.getMessage()).getBytes(StandardCharsets.UTF_8));
    }
    writeText(out, exception);
    out.writeInt(reply.size());
    reply.writeTo(out);
  }

  private void usePath(String operation, URI root, String name, long offset, DataOutputStream reply)
      throws IOException {
    FileSystem fs = FileSystem.get(root, conf);
    Path path = new Path(root.getScheme(), root.getAuthority(), name);
    switch (operation) {
      case "connect":
        break;
      case "stat":
        writeStatus(reply, fs.getFileStatus(path));
        break;
      case "list":
        if (!fs.getFileStatus(path).isDirectory()) {
          throw new IOException("not a directory");
        }
        for (FileStatus status : fs.listStatus(path)) {
          writeStatus(reply, status);
        }
        break;
      case "open":
        streams.put(++lastStream, openAt(fs, path, offset));
        reply.writeLong(lastStream);
        break;
      case "create":
        streams.put(++lastStream, fs.create(path, false));
        reply.writeLong(lastStream);
        break;
      default:
        throw new IllegalArgumentException(operation);
    }
  }

  private static InputStream openAt(FileSystem fs, Path path, long offset) throws IOException {
    FileStatus status = fs.getFileStatus(path);
    if (status.isDirectory()) {
      throw new IOException("is a directory");
    }
    if (offset > 0 && offset >= status.getLen()) {
      return new ByteArrayInputStream(new byte[0]); // connectors differ on such a seek
    }
    FSDataInputStream file = fs.open(path);
    file.seek(offset);
    return file;
  }

  private void useStream(String operation, long stream, byte[] data, OutputStream reply)
      throws IOException {
    switch (operation) {
      case "read":
        byte[] buffer = new byte[256 << 10];
        int length = 0;
        while (length == 0) {
          length = ((InputStream) streams.get(stream)).read(buffer);
        }
        reply.write(buffer, 0, Math.max(length, 0));
        break;
      case "write":
        ((OutputStream) streams.get(stream)).write(data);
        break;
      case "close":
        streams.remove(stream).close();
        break;
      default:
        throw new IllegalArgumentException(operation);
    }
  }

  private static void writeStatus(DataOutputStream out, FileStatus status) throws IOException {
    writeText(out, status.getPath().getName());
    out.writeLong(status.getLen());
    out.writeLong(status.getModificationTime());
    out.writeBoolean(status.isDirectory());
  }

  private static byte[] readBytes(DataInputStream in) throws IOException {
    byte[] data = new byte[in.readInt()];
    in.readFully(data);
    return data;
  }

  private static String readText(DataInputStream in) throws IOException {
    return new String(readBytes(in), StandardCharsets.UTF_8);
  }

  private static void writeText(DataOutputStream out, String text) throws IOException {
    byte[] data = text.getBytes(StandardCharsets.UTF_8);
    out.writeInt(data.length);
    out.write(data);
  }
}
