package yarn

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// These tests stand a script in for mapred, to reach endings that a healthy cluster does not give.
// cmd/kerf/clustertest runs the real one.

const accepted = `
echo "INFO impl.YarnClientImpl: Submitted application application_17_0042" >&2
echo "INFO mapreduce.Job: The url to track the job: http://localhost/42" >&2
`

// submit returns the application, and a function that reads the arguments of each call of mapred.
func submit(t *testing.T, job Job, streaming string) (*Application, func() string) {
	dir := t.TempDir()
	mapred := filepath.Join(dir, "mapred")
	script := "#!/bin/sh\necho \"$@\" >>\"$0.calls\"\n[ \"$1\" = streaming ] || exit 0\n" + streaming
	if err := os.WriteFile(mapred, []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	job.Program.Path = mapred
	app, err := Submit(Commands{mapred, []string{mapred, "streaming"}}, job, func(string, string) {})
	if err != nil {
		t.Fatal(err)
	}
	return app, func() string {
		calls, _ := os.ReadFile(mapred + ".calls")
		return string(calls)
	}
}

func TestOnlyAnApplicationThatIsNotOverIsKilled(t *testing.T) {
	for script, wantKill := range map[string]bool{
		"sleep 0.1" + accepted + "sleep 60":                        true, // stopped before its id is known
		accepted + "exit 1":                                        true, // only the client has died
		accepted + "echo 'Job job_17_0042 completed successfully'": false,
		"exit 1": false,
	} {
		app, calls := submit(t, Job{Settings: map[string]string{"rm": "there"}}, script)
		grace := time.Minute
		if wantKill {
			grace = 0
		}
		if err := app.Stop(grace); err != nil || strings.Contains(calls(), "job -D rm=there -kill job_17_0042") != wantKill {
			t.Errorf("after %q: %v, with the calls\n%s", script, err, calls())
		}
	}
}

func TestTheStateSaysWhy(t *testing.T) {
	for script, want := range map[string]string{
		"echo 'Submitting tokens for job: job_local12_0001'; sleep 60":                   "on this machine, not on YARN",
		"echo 'ERROR StreamJob: no such queue'; printf '\\tat a.Exception\\n'":           "has not taken the application; check the ResourceManager, the queue and HADOOP_CONF_DIR\n  ERROR StreamJob: no such queue",
		accepted + "echo 'Error: subprocess failed with code 127'":                       "may be unable to start",
		accepted + "echo 'Job job_17_0042 failed with state KILLED due to: an operator'": "due to: an operator",
	} {
		app, _ := submit(t, Job{}, script)
		<-app.Ended()
		if state := app.State(); !strings.Contains(state, want) || strings.Contains(state, "\tat") {
			t.Errorf("got %q, want %q", state, want)
		}
	}
}

func TestAContainerHasRoomForTheJVMUnlessTheUserSaysOtherwise(t *testing.T) {
	const key = "mapreduce.map.memory.mb"
	job := Job{Memory: 2<<30 + 1}
	if got := job.settings()[key]; got != "2433" {
		t.Errorf("asked for %s MiB", got)
	}
	if job.Settings = map[string]string{key: "4096"}; job.settings()[key] != "4096" {
		t.Error("-D was overruled")
	}
}

func TestHadoop2RunsTheStreamingJar(t *testing.T) {
	home := t.TempDir()
	t.Setenv("PATH", "")
	t.Setenv("HADOOP_HOME", home)
	jar := home + "/share/hadoop/tools/lib/hadoop-streaming-2.10.2.jar"
	for script, want := range map[string][]string{
		"job pipes queue":     {home + "/bin/hadoop", "jar", jar},
		"job pipes streaming": {home + "/bin/mapred", "streaming"},
	} {
		for _, file := range []string{home + "/bin/hadoop", home + "/bin/mapred", jar} {
			if os.MkdirAll(filepath.Dir(file), 0o700) != nil || os.WriteFile(file, []byte(script), 0o700) != nil {
				t.Fatal("cannot write", file)
			}
		}
		if commands, err := FindCommands(); err != nil || !slices.Equal(commands.streaming, want) {
			t.Errorf("got %v (%v), want %v", commands.streaming, err, want)
		}
	}
}

func TestADynamicallyLinkedProgramIsWarnedOf(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs a Linux program")
	}
	if shell, err := InspectProgram("/bin/sh"); err != nil || !strings.Contains(shell.Warning(), "CGO_ENABLED=0") {
		t.Errorf("got %+v, %v", shell, err)
	}
}
