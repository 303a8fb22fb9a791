package clustertest

import (
	"flag"
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"kerf/internal/testkit/hadooptest"
)

var slow = flag.Bool("slow", false, "also run the cases that take minutes")

// slowSite is on the shared cluster or, given options, on one of its own that it may harm.
func slowSite(t *testing.T, options ...string) site {
	if !*slow {
		t.Skip("takes long: run scripts/cluster-faults")
	}
	if len(options) == 0 {
		return newSite(t, hadooptest.Shared(t))
	}
	return newSite(t, hadooptest.Start(t, options...))
}

func TestADataNodeStops(t *testing.T) {
	s := slowSite(t, "--yarn")
	p := s.partition()
	p.says("coarsen")
	s.Do(t, "stop-datanode", "1")
	p.says("refine")
	s.wantTheLocalAnswer(p, 2)
}

func TestTheNameNodeFailsOver(t *testing.T) {
	s := slowSite(t, "--yarn", "--ha")
	p := s.partition()
	p.says("workers are up")
	s.Do(t, "failover")
	s.wantTheLocalAnswer(p, 2)
}

func TestKerberos(t *testing.T) {
	s := slowSite(t, "--yarn", "--ha", "--kerberos", "-Dhadoop.rpc.protection=privacy")
	s.wantTheLocalAnswer(s.partition(), 2)
}

func TestSafeModeEndsARunWithItsName(t *testing.T) {
	s := slowSite(t, "--yarn")
	p := s.partition()
	p.says("workers are up")
	s.Do(t, "dfsadmin", "-safemode", "enter")
	defer s.Do(t, "dfsadmin", "-safemode", "leave")
	p.exits(1, "safe mode")
}

func TestEveryContainerIsKilled(t *testing.T) {
	s := slowSite(t)
	p := s.partition()
	signalWorkers(p, "coarsen", 2, syscall.SIGKILL)
	s.wantTheLocalAnswer(p, 3, "replaces")
}

func TestAnOwnerIsKilled(t *testing.T) {
	for _, stage := range []string{"read", "refine", "write"} {
		t.Run(stage, func(t *testing.T) {
			s := slowSite(t)
			p := s.partition()
			signalWorkers(p, stage, 1, syscall.SIGKILL)
			if f := s.wantTheLocalAnswer(p, 1); f.ReissuedTasks == 0 {
				t.Error("no task was given out again")
			}
		})
	}
}

func TestAContainerHangs(t *testing.T) {
	s := slowSite(t)
	p := s.partition()
	signalWorkers(p, "coarsen", 1, syscall.SIGSTOP)
	if f := s.wantTheLocalAnswer(p, 2); f.ReissuedTasks == 0 {
		t.Error("no task was given out again")
	}
}

func TestARunStartsWithTheWorkersThatItGets(t *testing.T) {
	s := slowSite(t)
	s.wantTheLocalAnswer(s.partition("--workers=3", "--memory=6GiB"), 2, "2 of 3 workers are up") // one fits on a node
}

func TestNoWorkerComesInTime(t *testing.T) {
	s := slowSite(t)
	p := s.partition("--wait=1s")
	p.exits(1, "no worker came within 1s")
	s.wantNothingLeft("")
	if running := s.askYARN("-list"); strings.Contains(running, "application_") {
		t.Errorf("still running: %s", running)
	}
}

func TestWorkersLeaveAKilledDriverAndItResumes(t *testing.T) {
	s := slowSite(t)
	p := s.partition()
	application := p.says(applicationID)
	p.until("it saved a step", func() bool {
		return strings.Contains(p.log(), "refine") && strings.Contains(s.Do(t, "dfs", "-ls", "-R", s.dir), ".step")
	})
	p.signal(syscall.SIGKILL)
	for deadline := time.Now().Add(2 * time.Minute); !s.isOver(application); time.Sleep(3 * time.Second) {
		if time.Now().After(deadline) {
			t.Fatalf("the workers %v have stayed", workersOf(application))
		}
	}
	if f := s.wantTheLocalAnswer(s.partition(), 2, "resuming"); f.ResumedSteps == 0 {
		t.Error("no step was resumed")
	}
}

func TestLocalInputAndOutput(t *testing.T) {
	s, dir := slowSite(t), t.TempDir()
	graph := putGraph(t, dir+"/edges", 100_000, 1)
	s.onYARN("partition", graph, "-k16", "-o", dir+"/yarn").succeeds()
	kerf(t, "partition", graph, "-k16", "-o", dir+"/local")
	wantSameExport(t, dir+"/yarn", dir+"/local")
}

func TestEdgePartition(t *testing.T) {
	s := slowSite(t)
	f := s.onYARN("edge-partition", s.graph, "-k16", "-o", s.dir+"/yarn").succeeds()
	kerf(t, "edge-partition", s.graph, "-k16", "-o", s.dir+"/local")
	wantSameExport(t, s.dir+"/yarn", s.dir+"/local")
	s.wantNothingLeft(f.Application)
}

func TestTwoNights(t *testing.T) {
	s := slowSite(t)
	for night := 1; night <= 2; night++ {
		putGraph(t, fmt.Sprintf("%s/dumps/2026-01-0%d.txt", s.dir, night), 50_000+100*night, 1)
		f := s.onYARN("nightly", s.dir+"/dumps", "-k16", "--settle=0s", "-o", s.dir+"/yarn").succeeds()
		kerf(t, "nightly", s.dir+"/dumps", "-k16", "--settle=0s", "-o", s.dir+"/local")
		wantSameExport(t, s.dir+"/yarn", s.dir+"/local")
		s.wantNothingLeft(f.Application)
	}
}
