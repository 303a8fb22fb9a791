package clustertest

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/hadooptest"
)

func TestYARNGivesTheLocalAnswer(t *testing.T) {
	s := newSite(t, hadooptest.Shared(t))
	f := s.wantTheLocalAnswer(s.partition("--queue", "nightly", "-D", "mapreduce.job.name=two words"), 2, "track it at http")
	for _, want := range []string{"nightly", "Name : two words", "Final-State : SUCCEEDED"} {
		if status := s.status(f.Application); !strings.Contains(status, want) {
			t.Errorf("no %q in\n%s", want, status)
		}
	}
	if manifest := s.Do(t, "dfs", "-cat", s.dir+"/yarn/_manifest.json"); !strings.Contains(manifest, `"m_000001_0": `) || strings.Contains(manifest, "two words") {
		t.Errorf("the manifest should count each worker's tasks, and hold no -D value:\n%s", manifest)
	}
}

func TestYARNKeepsSizesConstraintsAndPinsAsTheLocalEngineDoes(t *testing.T) {
	s, pins := newSite(t, hadooptest.Shared(t)), t.TempDir()+"/pins"
	graphtest.Check(t, os.WriteFile(pins, []byte("vertex part\n5 0\n70 1\n900 2\n1100 2\n"), 0o600))
	args := []string{"partition", s.graph, "-k4", "--preset=fast", "--part-sizes=3,2,1,0", "--balance=vertices,edges", "--pin", pins, "-o"}
	s.onYARN(append(args, s.dir+"/yarn")...).succeeds()
	kerf(t, append(args, s.dir+"/local")...)
	wantSameExport(t, s.dir+"/yarn", s.dir+"/local")
}

func TestAKilledContainerCostsNothingButTime(t *testing.T) {
	s := newSite(t, hadooptest.Shared(t))
	p := s.partition()
	signalWorkers(p, "coarsen", 1, syscall.SIGKILL)
	if f := s.wantTheLocalAnswer(p, 2); f.ReissuedTasks == 0 {
		t.Error("no task was given out again")
	}
}

func TestSIGTERMEndsTheApplication(t *testing.T) {
	s := newSite(t, hadooptest.Shared(t))
	p := s.partition()
	application := p.says(applicationID)
	p.signal(syscall.SIGTERM)
	p.exits(1, "stopped by a signal")
	s.wantNothingLeft(application)
}

func TestAnUnknownQueueIsNamed(t *testing.T) {
	s := newSite(t, hadooptest.Shared(t))
	s.partition("--queue", "nowhere").exits(1, "unknown queue: nowhere")
	s.wantNothingLeft("")
}

func TestWhatCannotWorkIsRefusedAtOnce(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	t.Setenv("HADOOP_HOME", dir)
	t.Setenv("HADOOP_MAPRED_HOME", "")
	graph := putGraph(t, dir+"/edges", 1000, 1)
	refuses := func(message string, flags ...string) {
		t.Helper()
		launch(t, append([]string{"partition", graph, "-k2", "-o", dir + "/out"}, flags...)...).exits(2, message)
	}
	refuses("need --engine yarn", "--queue=nightly")
	refuses("give KEY=VALUE", "--engine=yarn", "-D", "key")
	refuses("it must be on HDFS", "--engine=yarn", "--scratch", dir)
	refuses("neither on the PATH nor in $HADOOP_HOME/bin", "--engine=yarn")
	graphtest.Check(t, os.Mkdir(dir+"/bin", 0o700))
	graphtest.Check(t, os.WriteFile(dir+"/bin/mapred", nil, 0o700))
	refuses("is not a Linux program", "--engine=yarn", "--worker-binary", graph)
	refuses("need it to be 0", "--engine=yarn", "-Dmapreduce.job.reduces=3")
}

func TestAKilledRunResumesOnlyItsOwnWork(t *testing.T) {
	dir := t.TempDir()
	graph, other := putGraph(t, dir+"/edges", 60_000, 1), putGraph(t, dir+"/other", 60_000, 2)
	partition := func(input, output string, flags ...string) *process {
		return launch(t, append([]string{"partition", input, "-k16", "-o", dir + "/" + output, "--scratch", dir + "/scratch", "--json"}, flags...)...)
	}
	partition(graph, "whole").succeeds()
	killed := partition(graph, "resumed")
	killed.until("it saved two steps", func() bool {
		steps, _ := filepath.Glob(dir + "/scratch/*/*/*.step")
		return len(steps) >= 2
	})
	killed.signal(syscall.SIGKILL)
	killed.exits(-1)
	for _, p := range []*process{partition(graph, "seed", "--seed=2"), partition(other, "input")} {
		if p.succeeds().ResumedSteps > 0 {
			t.Errorf("%v resumed", p.cmd.Args)
		}
	}
	if partition(graph, "resumed").succeeds("resuming").ResumedSteps == 0 {
		t.Error("the same command did not resume")
	}
	wantSameExport(t, dir+"/resumed", dir+"/whole")
	if left, _ := os.ReadDir(dir + "/scratch"); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}
