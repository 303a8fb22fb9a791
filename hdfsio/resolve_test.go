package hdfsio

import (
	"testing"

	"kerf/internal/fault"
)

func TestLocalLocations(t *testing.T) {
	for location, want := range map[string]string{
		"dumps/*.gz": "dumps/*.gz", "/a/b://c": "/a/b://c", "12:30.txt": "12:30.txt", "hdfs": "hdfs",
		"file:///a%20b": "/a%20b", "file:/a": "/a", "file://localhost/a": "/a",
	} {
		if fsys, got := mustResolve(t, location); fsys != Local() || got != want {
			t.Errorf("%s: got %T and %q, want the local %q", location, fsys, got, want)
		}
	}
}

func TestRefusedLocations(t *testing.T) {
	here := "hdfs://" + closedPort(t)
	for _, c := range []struct{ location, setting, phrase string }{
		{"s3a://key:secret@bucket/a", "", "holds a password"},
		{"https://localhost/a", "", "download the file"},
		{"viewfs://cluster/a", "", "has no mount table"},
		{"viewfs://all/a", testTable + "linkRegex.x=file:///", "follows only link"},
		{"viewfs://all/a", testTable + "link./a=viewfs://all/a", "does not name another file system"},
		{"file://a/b", "", "three slashes"},
		{"hdfs:///a", "", "set HADOOP_CONF_DIR"},
		{"hdfs://localhost:port/a", "", "not a NameNode's host"},
		{here, "dfs.blocksize=big", "dfs.blocksize"},
		{here, "hadoop.security.authentication=ldap", "simple and kerberos"},
		{here, "hadoop.rpc.protection=secrecy", "secrecy"},
		{here, "broken=<", "XML syntax error"},
	} {
		withoutHadoop(t, c.setting)
		wantBadInput(t, resolveError(c.location), c.phrase)
	}
	withoutHadoop(t)
	t.Setenv("HADOOP_PROXY_USER", "alice")
	wantBadInput(t, resolveError(here), "HADOOP_PROXY_USER")
}

func wantBadInput(t *testing.T, err error, phrases ...string) {
	t.Helper()
	wantError(t, err, nil, phrases...)
	if fault.KindOf(err) != fault.KindBadInput {
		t.Errorf("%v is not marked as bad input", err)
	}
}

func TestATokenGoesOnlyToItsOwnCluster(t *testing.T) {
	for service, want := range map[string]bool{
		"ha-hdfs:prod": true, "localhost:8020": true, "127.0.0.1:8020": true, "ha-hdfs:test": false, "127.0.0.1:9000": false,
	} {
		if got := serves(service, "prod", []string{"localhost:8020"}); got != want {
			t.Errorf("%s: got %v", service, got)
		}
	}
}
