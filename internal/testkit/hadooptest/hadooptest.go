// Package hadooptest gives tests a real Hadoop cluster, run by scripts/minidfs.
//
// Such tests run when KERF_MINIDFS names a running cluster, as it does under
// scripts/test. Otherwise they are skipped, or fail if CI is true.
package hadooptest

import (
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"kerf/internal/testkit/needs"
)

// A Cluster is a running mini cluster.
type Cluster struct {
	Dir string // its state: the log, and under Kerberos kerf.keytab and kerf.ccache
	URL string // hdfs://localhost:port, or hdfs://minidfs with two NameNodes
}

// The script is found before any test can change the working directory.
var script = findScript()

func findScript() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return filepath.Join(dir, "scripts", "minidfs")
}

// Shared returns the cluster that all packages use at once, and points the
// environment at it, so the test cannot be parallel. Under scripts/test it has
// YARN. A test that harms its cluster calls [Start] instead.
func Shared(t testing.TB) *Cluster {
	t.Helper()
	return attach(t, sharedDir(t))
}

// Start starts a cluster for this test alone, with the options of "minidfs
// start", and points the environment at it.
func Start(t testing.TB, options ...string) *Cluster {
	t.Helper()
	sharedDir(t)
	// Not t.TempDir, whose name can hold characters that Hadoop trips over.
	cluster := &Cluster{Dir: filepath.Join(os.TempDir(), "minidfs-"+rand.Text()[:8])}
	t.Cleanup(func() { cluster.Do(t, "stop") })
	cluster.Do(t, append([]string{"start"}, options...)...)
	return attach(t, cluster.Dir)
}

func sharedDir(t testing.TB) string {
	t.Helper()
	dir := os.Getenv("KERF_MINIDFS")
	if dir == "" {
		needs.Missing(t, `Hadoop: run scripts/test, or eval "$(scripts/minidfs start --yarn)"`)
	}
	return dir
}

func attach(t testing.TB, dir string) *Cluster {
	t.Helper()
	cluster := &Cluster{Dir: dir}
	cluster.Do(t, "status")
	url, err := os.ReadFile(filepath.Join(dir, "url"))
	if err != nil {
		t.Fatal(err)
	}
	cluster.URL = strings.TrimSpace(string(url))
	home := filepath.Join(dir, "hadoop")
	t.Setenv("HADOOP_HOME", home)
	t.Setenv("HADOOP_CONF_DIR", filepath.Join(home, "etc", "hadoop"))
	t.Setenv("PATH", filepath.Join(home, "bin")+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("KRB5_CONFIG", filepath.Join(dir, "krb5.conf"))
	t.Setenv("KRB5CCNAME", "FILE:"+filepath.Join(dir, "kerf.ccache"))
	return cluster
}

// Do runs a command of scripts/minidfs, such as "failover" or "dfs", "-ls", "/",
// and returns its output. If the command fails, so does the test.
func (c *Cluster) Do(t testing.TB, args ...string) string {
	t.Helper()
	output, err := exec.Command(script, append([]string{"--dir", c.Dir}, args...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("minidfs %s: %v\n%s", strings.Join(args, " "), err, output)
	}
	return string(output)
}

// TempDir returns a path that does not exist yet, where any user can make a
// directory. It is removed when the test ends. Its location is c.URL + path.
func (c *Cluster) TempDir(t testing.TB) string {
	t.Helper()
	path := "/tmp/test-" + rand.Text()[:12]
	t.Cleanup(func() { c.Do(t, "dfs", "-rm", "-r", "-f", path) })
	return path
}
