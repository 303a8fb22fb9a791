// Package clustertest runs the command line as real processes, on real YARN, and harms them.
// The slow cases run under scripts/cluster-faults.
package clustertest

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"kerf/cmd/kerf/internal/cli"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/hadooptest"
)

// TestMain lets this binary stand in for kerf, as the driver and as the program that it ships.
func TestMain(m *testing.M) {
	if name := filepath.Base(os.Args[0]); name == "kerf" || name == "kerf-worker" {
		os.Exit(cli.Main(os.Args[1:]))
	}
	os.Exit(m.Run())
}

// A process is a run of kerf.
type process struct {
	t      *testing.T
	cmd    *exec.Cmd
	stdout bytes.Buffer
	ended  chan struct{}

	mu     sync.Mutex
	stderr bytes.Buffer
}

func launch(t *testing.T, args ...string) *process {
	t.Helper()
	self, err := os.Executable()
	graphtest.Check(t, err)
	p := &process{t: t, cmd: exec.Command(self, args...), ended: make(chan struct{})}
	p.cmd.Args[0], p.cmd.Stdout, p.cmd.Stderr = "kerf", &p.stdout, p
	graphtest.Check(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait()
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.signal(syscall.SIGTERM)
		<-p.ended
	})
	return p
}

func kerf(t *testing.T, args ...string) string {
	t.Helper()
	return launch(t, args...).exits(0)
}

func (p *process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.stderr.Write(text)
}

func (p *process) log() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.stderr.String()
}

func (p *process) signal(signal syscall.Signal) { _ = p.cmd.Process.Signal(signal) }

// until waits for something that must happen while the process runs.
func (p *process) until(what string, happened func() bool) {
	p.t.Helper()
	for !happened() {
		select {
		case <-p.ended:
			p.t.Fatalf("kerf ended before %s:\n%s", what, p.log())
		case <-time.After(5 * time.Millisecond):
		}
	}
}

func (p *process) says(pattern string) string {
	p.t.Helper()
	find := regexp.MustCompile(pattern).FindString
	p.until("it said "+pattern, func() bool { return find(p.log()) != "" })
	return find(p.log())
}

// exits waits for the exit code, and returns the standard output.
func (p *process) exits(code int, messages ...string) string {
	p.t.Helper()
	<-p.ended
	if got := p.cmd.ProcessState.ExitCode(); got != code {
		p.t.Fatalf("exit code %d, want %d:\n%s", got, code, p.log())
	}
	for _, message := range messages {
		if !strings.Contains(p.log(), message) {
			p.t.Errorf("kerf did not say %q:\n%s", message, p.log())
		}
	}
	return p.stdout.String()
}

// figures are the parts of --json that tell how a run went.
type figures struct {
	Application   string
	WorkerTasks   map[string]int `json:"worker_tasks"`
	ResumedSteps  int            `json:"resumed_steps"`
	ReissuedTasks int            `json:"reissued_tasks"`
}

func (p *process) succeeds(messages ...string) (f figures) {
	p.t.Helper()
	graphtest.Check(p.t, json.Unmarshal([]byte(p.exits(0, messages...)), &f))
	return f
}

// putGraph writes a graph of ten edges a vertex.
func putGraph(t *testing.T, location string, vertices, seed int) string {
	kerf(t, "generate", "planted", "-n", strconv.Itoa(vertices), "--degree", "20", "--seed", strconv.Itoa(seed), "-o", location)
	return location
}

func wantSameExport(t *testing.T, got, want string) {
	t.Helper()
	if table := kerf(t, "export", want); table == "" || kerf(t, "export", got) != table {
		t.Errorf("%s and %s differ", got, want)
	}
}

// A site is a cluster with a graph on it.
type site struct {
	*hadooptest.Cluster
	t          *testing.T
	dir, graph string
}

func newSite(t *testing.T, cluster *hadooptest.Cluster) site {
	dir := cluster.URL + cluster.TempDir(t)
	return site{cluster, t, dir, putGraph(t, dir+"/edges", 100_000, 1)}
}

func (s site) onYARN(args ...string) *process {
	return launch(s.t, append([]string{args[0], "--engine=yarn", "--workers=2", "--memory=512MiB", "--scratch", s.dir + "/scratch", "--json"}, args[1:]...)...)
}

func (s site) partition(flags ...string) *process {
	return s.onYARN(append([]string{"partition", s.graph, "-k16", "--preset=fast", "-o", s.dir + "/yarn"}, flags...)...)
}

// wantTheLocalAnswer checks a partition, the number of containers that worked on it, and the cleaning up.
func (s site) wantTheLocalAnswer(p *process, containers int, messages ...string) figures {
	s.t.Helper()
	f := p.succeeds(messages...)
	kerf(s.t, "partition", s.graph, "-k16", "--preset=fast", "-o", s.dir+"/local")
	wantSameExport(s.t, s.dir+"/yarn", s.dir+"/local")
	if len(f.WorkerTasks) < containers {
		s.t.Errorf("tasks ran in %v, want %d containers", f.WorkerTasks, containers)
	}
	s.wantNothingLeft(f.Application)
	return f
}

const applicationID = `application_\d+_\d+`

func (s site) status(application string) string { return s.askYARN("-status", application) }

func (s site) askYARN(args ...string) string {
	s.t.Helper()
	output, err := exec.Command("yarn", append([]string{"application"}, args...)...).CombinedOutput()
	if err != nil {
		s.t.Fatalf("%v: %s", err, output)
	}
	return string(output)
}

func (s site) isOver(application string) bool {
	return regexp.MustCompile(`\sState : (FINISHED|KILLED|FAILED)`).MatchString(s.status(application))
}

func (s site) wantNothingLeft(application string) {
	s.t.Helper()
	if application != "" && !s.isOver(application) {
		s.t.Errorf("the application is still there:\n%s", s.status(application))
	}
	if left := s.Do(s.t, "dfs", "-ls", "-R", s.dir+"/scratch"); strings.Contains(left, "/scratch/") {
		s.t.Errorf("scratch files are left:\n%s", left)
	}
}

// workersOf returns the pids of an application's workers, which Linux shows in /proc.
func workersOf(application string) (pids []int) {
	dirs, _ := filepath.Glob("/proc/[0-9]*")
	for _, dir := range dirs {
		command, _ := os.ReadFile(dir + "/cmdline")
		home, _ := os.Readlink(dir + "/cwd")
		if bytes.Contains(command, []byte("kerf-worker\x00worker\x00")) && strings.Contains(home, "/"+application+"/") {
			pid, _ := strconv.Atoi(filepath.Base(dir))
			pids = append(pids, pid)
		}
	}
	return pids
}

// signalWorkers waits until the run is in a stage, and then signals so many of its workers.
func signalWorkers(p *process, stage string, count int, signal syscall.Signal) []int {
	p.t.Helper()
	p.says("workers are up")
	pids := workersOf(p.says(applicationID))
	p.says(`(?m) ` + stage + `\b`)
	if len(pids) < count {
		p.t.Fatalf("found the workers %v:\n%s", pids, p.log())
	}
	for _, pid := range pids[:count] {
		graphtest.Check(p.t, syscall.Kill(pid, signal))
	}
	return pids[:count]
}
