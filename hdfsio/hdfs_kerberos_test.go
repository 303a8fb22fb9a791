package hdfsio

import (
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jcmturner/gokrb5/v8/iana/etypeID"
	"github.com/jcmturner/gokrb5/v8/keytab"

	"kerf/internal/testkit/hadooptest"
)

// Each level gets a cluster, because kerf takes the strongest that is on offer.
func TestKerberos(t *testing.T) {
	for _, level := range []string{"authentication", "integrity", "privacy"} {
		t.Run(level, func(t *testing.T) {
			cluster := hadooptest.Start(t, "--kerberos", "-Dhadoop.rpc.protection="+level, "-Ddfs.data.transfer.protection="+level)
			configure(t, smallBlocks)
			token := fetchToken(t)
			for name, environment := range map[string]map[string]string{
				"cache":  {},
				"keytab": {"KRB5CCNAME": "/absent", "KRB5KEYTAB": filepath.Join(cluster.Dir, "kerf.keytab")},
				"token":  {"KRB5CCNAME": "/absent", "HADOOP_TOKEN_FILE_LOCATION": token},
			} {
				t.Run(name, func(t *testing.T) {
					for key, value := range environment {
						t.Setenv(key, value)
					}
					testSecureLogin(t, cluster, "/tmp/"+name)
				})
			}
			t.Run("storage policy", func(t *testing.T) { testStoragePolicy(t, cluster, level == "authentication") })
			if level == "authentication" {
				t.Run("no call for a key", func(t *testing.T) { testNoCallForAKey(t, cluster) })
				t.Run("krb5.conf", func(t *testing.T) { testTodaysKrb5Conf(t, cluster) })
				testRefusedLogins(t, cluster, token)
			}
		})
	}
}

func fetchToken(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "token")
	if output, err := exec.Command("hdfs", "fetchdt", path).CombinedOutput(); err != nil {
		t.Fatalf("hdfs fetchdt: %v\n%s", err, output)
	}
	return path
}

func testSecureLogin(t *testing.T, cluster *hadooptest.Cluster, dir string) {
	t.Setenv("HADOOP_USER_NAME", "ignored")
	fsys, _ := mustResolve(t, cluster.URL)
	testRoundTrip(t, fsys, dir)
	testRanges(t, fsys, dir)
	if owner := cluster.Do(t, "dfs", "-stat", "%u", dir+"/f"); owner != "kerf\n" {
		t.Errorf("the file belongs to %q", owner)
	}
	wantError(t, fsys.Mkdir("/forbidden"), fs.ErrPermission, "user=kerf")

	open, err := fsys.Create(dir + "/open")
	must(t, err)
	must(t, errorOf(open.Write([]byte("so far"))))
	must(t, open.(*hdfsWriter).file.Sync())
	wantContents(t, fsys, dir+"/open", []byte("so far"))
	must(t, open.Close())
}

func testStoragePolicy(t *testing.T, cluster *hadooptest.Cluster, kept bool) {
	fsys, _ := mustResolve(t, cluster.URL)
	must(t, fsys.Mkdir("/tmp/ssd"))
	cluster.Do(t, "storagepolicies", "-setStoragePolicy", "-path", "/tmp/ssd", "-policy", "ALL_SSD")
	testRoundTrip(t, fsys, "/tmp/ssd")
	if policy := cluster.Do(t, "storagepolicies", "-getStoragePolicy", "-path", "/tmp/ssd/new/parents/1"); strings.Contains(policy, "ALL_SSD") != kept {
		t.Errorf("got %s", policy)
	}
}

func testNoCallForAKey(t *testing.T, cluster *hadooptest.Cluster) {
	link := &flakyLink{}
	link.loseReplyTo.Store(new("getDataEncryptionKey"))
	fsys, _ := mustResolve(t, "hdfs://"+listen(t, func(conn net.Conn) { link.relay(conn, strings.TrimPrefix(cluster.URL, "hdfs://")) }))
	if must(t, commitAndRemove(fsys, "/tmp/keyless")); link.loseReplyTo.Load() == nil {
		t.Error("the NameNode was asked for a key")
	}
}

// The cache is found by default_ccache_name, the KDC in an included directory, and the NameNode
// in the user's realm once the default realm has failed.
func testTodaysKrb5Conf(t *testing.T, cluster *hadooptest.Cluster) {
	kerberosClients.Clear()
	defer kerberosClients.Clear()
	included := t.TempDir()
	must(t, os.Symlink(os.Getenv("KRB5_CONFIG"), included+"/realm.conf"))
	first := tempFile(t, []byte("[libdefaults]\n default_realm = ELSEWHERE\n dns_lookup_kdc = false\n"))
	t.Setenv("KRB5_CONFIG", first+":"+tempFile(t, fmt.Appendf(nil, likeRHEL9, included, cluster.Dir+"/kerf.ccache")))
	t.Setenv("KRB5CCNAME", "")
	must(t, resolveError(cluster.URL))
}

func testRefusedLogins(t *testing.T, cluster *hadooptest.Cluster, token string) {
	for setting, phrase := range map[string]string{
		"hadoop.security.authentication=simple":          "it needs Kerberos",
		"hadoop.rpc.protection=privacy":                  "offers less than hadoop.rpc.protection",
		"dfs.namenode.kerberos.principal.pattern=nn/*@*": "hadoop/localhost does not match",
	} {
		t.Run(setting, func(t *testing.T) {
			configure(t, setting)
			wantError(t, resolveError(cluster.URL), nil, "cannot log in to the NameNode at localhost:", phrase)
		})
	}
	t.Run("unknown principal", func(t *testing.T) {
		t.Setenv("KRB5KEYTAB", filepath.Join(cluster.Dir, "kerf.keytab"))
		t.Setenv("KRB5PRINCIPAL", "nobody")
		wantError(t, resolveError(cluster.URL), nil, "cannot log in", "nobody")
	})
	t.Run("cancelled token", func(t *testing.T) {
		must(t, exec.Command("hdfs", "fetchdt", "--cancel", token).Run())
		t.Setenv("HADOOP_TOKEN_FILE_LOCATION", token)
		wantError(t, resolveError(cluster.URL), nil, "cannot log in", "the delegation token has expired or been cancelled")
	})
}

func TestCredentialsOnAClusterWithoutSecurity(t *testing.T) {
	cluster := hadooptest.Shared(t)
	configure(t, "hadoop.security.authentication=kerberos")
	t.Setenv("KRB5_CONFIG", tempFile(t, []byte(offlineRealm)))
	t.Setenv("KRB5KEYTAB", tempFile(t, oneKeytab(t)))
	wantError(t, resolveError(cluster.URL), nil, "ipc.client.fallback-to-simple-auth-allowed")
	configure(t, "ipc.client.fallback-to-simple-auth-allowed=true", "dfs.data.transfer.protection=authentication")
	fsys, dir := mustResolve(t, cluster.URL+cluster.TempDir(t))
	must(t, commitAndRemove(fsys, dir+"/d"))
}

const offlineRealm = "includedir /absent\n[libdefaults]\n default_realm = TEST\n dns_lookup_kdc = false\n"

func oneKeytab(t *testing.T) []byte {
	t.Helper()
	keys := keytab.New()
	must(t, keys.AddEntry("kerf", "TEST", "password", time.Now(), 1, etypeID.AES128_CTS_HMAC_SHA1_96))
	data, err := keys.Marshal()
	must(t, err)
	return data
}

func TestMissingCredentialsAreExplained(t *testing.T) {
	withoutHadoop(t, "hadoop.security.authentication=Kerberos")
	t.Setenv("KRB5_CONFIG", tempFile(t, []byte(offlineRealm)))
	t.Setenv("KRB5CCNAME", "/absent")
	keys := oneKeytab(t)
	for _, c := range []struct{ variable, value, phrase string }{
		{"KRB5CCNAME", "FILE:/absent", "no ticket cache at /absent; run kinit"},
		{"KRB5CCNAME", "KEYRING:persistent:1000", "of the kind KEYRING"},
		{"KRB5CCNAME", tempFile(t, []byte{5, 4, 0}), "is not a ticket cache"},
		{"KRB5CCNAME", tempFile(t, cacheWithoutTickets), "has expired"},
		{"KRB5KEYTAB", "/absent", "cannot read the keytab"},
		{"KRB5KEYTAB", tempFile(t, keys[:len(keys)-6]), "is not a keytab"},
		{"KRB5_CONFIG", "/absent", "KRB5_CONFIG"},
		{"HADOOP_TOKEN_FILE_LOCATION", tempFile(t, []byte("HDTS\x00\x00\x00")), "holds no delegation token"},
	} {
		t.Run(c.phrase, func(t *testing.T) {
			t.Setenv(c.variable, c.value)
			wantBadInput(t, resolveError("hdfs://"+closedPort(t)), "needs Kerberos", c.phrase)
		})
	}
}

// cacheWithoutTickets is a ticket cache of version 3 for k@R.
var cacheWithoutTickets = []byte("\x05\x03" + "\x00\x00\x00\x01\x00\x00\x00\x01" + "\x00\x00\x00\x01R" + "\x00\x00\x00\x01k")

func TestEncryptedTransferAndZones(t *testing.T) {
	provider := "jceks://file" + filepath.Join(t.TempDir(), "keys.jceks")
	hadooptest.Shared(t) // for its hadoop command
	if output, err := exec.Command("hadoop", "key", "create", "zone", "-provider", provider).CombinedOutput(); err != nil {
		t.Fatalf("hadoop key create: %v\n%s", err, output)
	}
	cluster := hadooptest.Start(t, "-Dhadoop.security.key.provider.path="+provider, "-Ddfs.block.access.token.enable=true",
		"-Ddfs.encrypt.data.transfer=true", "-Ddfs.encrypt.data.transfer.cipher.suites=AES/CTR/NoPadding")
	cluster.Do(t, "dfs", "-mkdir", "/zone")
	cluster.Do(t, "crypto", "-createZone", "-keyName", "zone", "-path", "/zone")
	cluster.Do(t, "dfs", "-put", tempFile(t, noise(10)), "/zone/f")
	fsys, _ := mustResolve(t, cluster.URL)
	wantThroughHadoop(t, fsys, "/zone/f", noise(10), "in an encryption zone")
	must(t, commitAndRemove(fsys, "/zone/new"))
	must(t, WriteFile(fsys, "/zone/written", []byte("plain text")))
	wantError(t, WriteFile(fsys, "/zone/written", nil), fs.ErrExist)
	if cluster.Do(t, "dfs", "-cat", "/zone/written") != "plain text" || cluster.Do(t, "dfs", "-cat", "/.reserved/raw/zone/written") == "plain text" {
		t.Error("the file was not written encrypted")
	}
	wantError(t, errorOf(fsys.List("/zone/f")), nil, "not a directory")
	wantBadInput(t, errorOf(CreateLog(fsys, "/zone/log")), "encryption zone")
	must(t, commitAndRemove(fsys, "/outside"))
}
