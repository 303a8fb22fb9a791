package siteconf

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func site(body string) string {
	return `<configuration xmlns:xi="http://www.w3.org/2001/XInclude">` + body + "</configuration>"
}

func property(name, value string) string {
	return fmt.Sprintf("<property><name>%s</name><value>%s</value></property>", name, value)
}

// load reads the given files, from a directory that is also the working one.
func load(t *testing.T, files map[string]string) (*Conf, error) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("HADOOP_CONF_DIR", dir)
	t.Chdir(dir)
	return Load()
}

// outcome gives a value or an error as text, so that one table can hold both.
func outcome(value any, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	return fmt.Sprint(value)
}

func wantOutcome(t *testing.T, input, got, want string) {
	t.Helper()
	phrase, wantsError := strings.CutPrefix(want, "error: ")
	if got != want && (!wantsError || !strings.HasPrefix(got, "error: ") || !strings.Contains(got, phrase)) {
		t.Errorf("%q gave %q, want %q", input, got, want)
	}
}

func TestSiteFiles(t *testing.T) {
	conf, err := load(t, map[string]string{
		"core-site.xml": "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n" + site(
			property("\n spaced ", "\n  value\n")+property("later", "core")+property("latin", "\xe9")+
				`<property name="attribute" value="form"/>`+
				`<property><name>fixed</name><value>core</value><final>true</final><description>x</description></property>`+
				`<xi:include href="parts/a.xml"/>`+
				`<xi:include href="absent.xml"><xi:fallback>`+property("fallback", "used")+`</xi:fallback></xi:include>`+
				property("after", "core")),
		"parts/a.xml":   site(property("after", "included") + `<xi:include href="b.xml"/>`),
		"parts/b.xml":   property("nested", "included"),
		"hdfs-site.xml": site(property("later", "hdfs") + property("fixed", "hdfs")),
	})
	if err != nil {
		t.Fatal(err)
	}
	for key, want := range map[string]string{
		"spaced": "value", "later": "hdfs", "latin": "é", "attribute": "form", "fixed": "core",
		"nested": "included", "fallback": "used", "after": "core", "unset": "",
	} {
		wantOutcome(t, key, conf.Get(key), want)
	}
}

func TestBadSiteFiles(t *testing.T) {
	for text, want := range map[string]string{
		"<configuration>\n<property></configuration>":       "core-site.xml: XML syntax error on line 2",
		site(`<xi:include href="absent.xml"/>`):             "core-site.xml includes absent.xml, which is not a file",
		site(`<xi:include href="http://localhost/a.xml"/>`): "which is not a file",
		site(`<xi:include href="core-site.xml"/>`):          "includes itself",
	} {
		wantOutcome(t, text, outcome(load(t, map[string]string{"core-site.xml": text})), "error: "+want)
	}
}

func TestVariables(t *testing.T) {
	t.Setenv("SET", "env")
	t.Setenv("EMPTY", "")
	for value, want := range map[string]string{
		"${host}:${port}":     "nn.prod:1",
		"${name.${stage}}":    "built",
		"${env.SET}":          "env",
		"${env.EMPTY:-other}": "other",
		"${env.EMPTY-other}":  "",
		"${env.UNSET-a-b}":    "a-b",
		"${env.UNSET} ${no}":  "${env.UNSET} ${no}",
		"/user/${user.name}":  "/user/" + loginName(),
		"${key}":              "${key}",
	} {
		conf := Conf{values: map[string]string{"key": value, "host": "nn.${stage}", "stage": "prod", "port": "1", "name.prod": "built"}}
		wantOutcome(t, value, conf.Get("key"), want)
	}
}

func TestNumbersAndMasks(t *testing.T) {
	for value, want := range map[string]string{"": "0", "3": "3", "-1": "0", "128M": "134217728", "k": "error: not a number", "99999999t": "error: not a number"} {
		conf := Conf{values: map[string]string{"key": value}}
		wantOutcome(t, value, outcome(conf.Number("key")), want)
	}
	for value, want := range map[string]string{"": "-----w--w-", "0077": "----rwxrwx", "u=rwx,g=rx,o=": "-----w-rwx", "089": "error: neither like 022"} {
		conf := Conf{values: map[string]string{"fs.permissions.umask-mode": value}}
		wantOutcome(t, value, outcome(conf.Umask()), want)
	}
}

func TestNameNodes(t *testing.T) {
	conf := Conf{values: map[string]string{
		"dfs.nameservices":                 "ha, single, hollow",
		"dfs.ha.namenodes.ha":              "a, b",
		"dfs.namenode.rpc-address.ha.a":    "one:9000",
		"dfs.namenode.rpc-address.ha.b":    "hdfs://two",
		"dfs.namenode.rpc-address.single":  "three:9000",
		"dfs.namenode.rpc-address.unbound": "${host}:9000",
	}}
	for authority, want := range map[string]string{
		"ha": "[one:9000 two:8020]", "single": "[three:9000]", "host": "[host:8020]", "host:1": "[host:1]", "[::1]": "[[::1]:8020]",
		"hollow": "error: dfs.namenode.rpc-address.hollow", "unbound": "error: ${host} has no value",
		"host:port": "error: not a NameNode's host", "user@host": "error: not a NameNode's host",
	} {
		wantOutcome(t, authority, outcome(conf.NameNodes(authority)), want)
	}
	for url, want := range map[string]string{"hdfs://ha/": "ha", "": "error: set HADOOP_CONF_DIR", "viewfs://x": "error: not HDFS", "file:///": "error: not HDFS"} {
		conf.values["fs.defaultFS"] = url
		wantOutcome(t, url, outcome(conf.DefaultAuthority()), want)
	}
}

func TestAStreamingTaskFollowsItsJob(t *testing.T) {
	t.Setenv("HADOOP_USER_NAME", "yarn")
	for attempt, want := range map[string]string{"": "yarn hdfs://node", "attempt_1": "alice hdfs://job"} {
		t.Setenv("mapreduce_task_attempt_id", attempt)
		conf, err := load(t, map[string]string{
			"core-site.xml": site(property("fs.defaultFS", "hdfs://node")),
			"job.xml":       site(property("fs.defaultFS", "hdfs://job") + property("mapreduce.job.user.name", "alice")),
		})
		if err != nil {
			t.Fatal(err)
		}
		wantOutcome(t, attempt, conf.User()+" "+conf.Get("fs.defaultFS"), want)
	}
}

func TestATaskReadsItsJobsSettingsAndNotTheNodes(t *testing.T) {
	node, container := t.TempDir(), t.TempDir()
	for name, text := range map[string]string{
		node + "/core-site.xml":       "unreadable",
		container + "/job.xml":        `<configuration><property name="a" value="job"/><property name="b" value="" final="true"/></configuration>`,
		container + "/" + PrivateFile: `<configuration><property name="b" value="private"/></configuration>`,
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(container)
	t.Setenv("HADOOP_CONF_DIR", node)
	t.Setenv("mapreduce_task_attempt_id", "attempt_1")
	if conf, err := Load(); err != nil || conf.Get("a") != "job" || conf.Get("b") != "private" {
		t.Errorf("got %v, %v", conf, err)
	}
}
