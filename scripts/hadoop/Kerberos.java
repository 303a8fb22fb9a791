import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.minikdc.MiniKdc;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.kerby.kerberos.kerb.client.KrbClient;

/** Secures the cluster with a MiniKdc, and leaves a keytab and a ticket cache for the user kerf. */
final class Kerberos {
  private static final List<String> DAEMONS =
      List.of(
          "dfs.namenode.kerberos.principal dfs.namenode.keytab.file",
          "dfs.datanode.kerberos.principal dfs.datanode.keytab.file",
          "dfs.web.authentication.kerberos.principal dfs.web.authentication.kerberos.keytab",
          "yarn.resourcemanager.principal yarn.resourcemanager.keytab",
          "yarn.nodemanager.principal yarn.nodemanager.keytab",
          "mapreduce.jobhistory.principal mapreduce.jobhistory.keytab");

  private Kerberos() {}

  static void start(Path dir, Configuration conf) throws Exception {
    MiniKdc kdc = new MiniKdc(MiniKdc.createConf(), dir.resolve("kdc").toFile());
    kdc.start();
    Files.copy(kdc.getKrb5conf().toPath(), dir.resolve("krb5.conf"));
    File daemonKeytab = dir.resolve("daemons.keytab").toFile();
    File userKeytab = dir.resolve("kerf.keytab").toFile();
    kdc.createPrincipal(daemonKeytab, "hadoop/localhost", "HTTP/localhost");
    kdc.createPrincipal(userKeytab, "kerf");
    fetchTicket(dir, "kerf@" + kdc.getRealm(), userKeytab);

    for (String daemon : DAEMONS) {
      String[] keys = daemon.split(" ");
      String service = daemon.startsWith("dfs.web") ? "HTTP" : "hadoop";
      String host = daemon.startsWith("dfs.datanode") ? "localhost" : "_HOST"; // they go by IP address
      conf.set(keys[0], service + "/" + host + "@" + kdc.getRealm());
      conf.set(keys[1], daemonKeytab.getPath());
    }
    conf.set("hadoop.security.authentication", "kerberos");
    conf.set("dfs.block.access.token.enable", "true");
    conf.set("dfs.data.transfer.protection", "authentication");
    conf.set("ignore.secure.ports.for.testing", "true"); // or the DataNodes would demand TLS
    UserGroupInformation.setConfiguration(conf);
    UserGroupInformation.loginUserFromKeytab("hadoop/localhost", daemonKeytab.getPath());
  }

  /** Does what kinit does, so that the machine needs no Kerberos tools. */
  private static void fetchTicket(Path dir, String principal, File keytab) throws Exception {
    KrbClient client = new KrbClient(dir.toFile());
    client.init();
    client.storeTicket(client.requestTgt(principal, keytab), dir.resolve("kerf.ccache").toFile());
  }
}
