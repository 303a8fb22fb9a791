package yarn

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"
)

const (
	submitWait = 20 * time.Second // for a submission that is under way, so that it can be killed
	killWait   = time.Minute
	keptLines  = 6
)

var (
	attemptPattern     = regexp.MustCompile(`m_\d+_\d+$`)
	applicationPattern = regexp.MustCompile(`(?:Submitted application application|Running job: job)_(\d+_\d+)`)
	trackingPattern    = regexp.MustCompile(`The url to track the job: (\S+)`)
	troublePattern     = regexp.MustCompile(`(?i)\b(error|fatal|failed|killed|retrying)\b|exception|beyond (the|\w+ memory)`)
	// startPattern matches how Streaming reports a program that the loader or the shell gave up on.
	startPattern = regexp.MustCompile(`subprocess failed with code (1|2|126|127)$|Cannot run program`)
)

// An Application is a submitted [Job], watched through the output of its client.
type Application struct {
	mapred   string
	program  Program
	settings map[string]string
	client   *exec.Cmd
	known    chan struct{} // closed once the id is
	ended    chan struct{} // closed once the client has exited

	mu          sync.Mutex
	id          string // without "application_" or "job_"
	running     bool
	finished    bool // YARN has said so
	local       bool
	failedStart bool
	troubles    []string
}

// Submit starts the job's client, and calls submitted once YARN has taken the job.
func Submit(commands Commands, job Job, submitted func(id, trackingURL string)) (*Application, error) {
	shipment, err := newShipment(job)
	if err != nil {
		return nil, err
	}
	a := &Application{mapred: commands.mapred, program: job.Program, settings: job.Settings, known: make(chan struct{}), ended: make(chan struct{})}
	a.client = a.command(context.Background(), slices.Concat(commands.streaming, job.arguments(shipment.list())))
	output, err := a.client.StdoutPipe()
	if err == nil {
		a.client.Stderr = a.client.Stdout
		err = a.client.Start()
	}
	if err != nil {
		shipment.remove()
		return nil, fmt.Errorf("starting %s: %w", commands.streaming[0], err)
	}
	go func() {
		defer close(a.ended)
		defer shipment.remove()
		a.follow(output, func(id, trackingURL string) {
			shipment.remove()
			submitted(id, trackingURL)
		})
		_ = a.client.Wait() // its output has said more
	}()
	return a, nil
}

// command runs Hadoop in a process group of its own. Ctrl-C must not end the client before it has
// told the application's id.
func (a *Application) command(ctx context.Context, words []string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Env = append(os.Environ(), "HADOOP_ROOT_LOGGER=INFO,console")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}

func (a *Application) follow(output io.Reader, submitted func(id, trackingURL string)) {
	for lines := bufio.NewReader(output); ; {
		line, err := lines.ReadString('\n')
		a.note(strings.TrimRight(line, "\n"))
		if tracking := trackingPattern.FindStringSubmatch(line); tracking != nil && a.ID() != "" {
			submitted(a.ID(), tracking[1])
		}
		if err != nil {
			return
		}
	}
}

func (a *Application) note(line string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if found := applicationPattern.FindStringSubmatch(line); found != nil && a.id == "" {
		a.id = found[1]
		close(a.known)
	}
	if strings.Contains(line, "job_local") && !a.local {
		a.local = true
		_ = a.client.Cancel()
	}
	a.failedStart = a.failedStart || startPattern.MatchString(line)
	a.running = a.running || strings.Contains(line, "running in uber mode")
	a.finished = a.finished || strings.Contains(line, " completed successfully") || strings.Contains(line, " failed with state ")
	if troublePattern.MatchString(line) && !strings.HasPrefix(line, "\t") && !slices.Contains(a.troubles, line) {
		a.troubles = append(a.troubles[max(0, len(a.troubles)+1-keptLines):], line)
	}
}

// ID returns the application's id, or "" while it has none.
func (a *Application) ID() string {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.id == "" {
		return ""
	}
	return "application_" + a.id
}

// Ended is closed when the job's client has exited, as it does when the job ends.
func (a *Application) Ended() <-chan struct{} { return a.ended }

// State says how far the application has come, and what its client has complained of.
func (a *Application) State() string {
	id := a.ID()
	a.mu.Lock()
	defer a.mu.Unlock()
	var state string
	switch {
	case a.local:
		return "Hadoop would run the job on this machine, not on YARN; check HADOOP_CONF_DIR, or give -D mapreduce.framework.name=yarn"
	case id == "":
		state = "YARN has not taken the application; check the ResourceManager, the queue and HADOOP_CONF_DIR"
	case a.finished || isClosed(a.ended):
		state = fmt.Sprintf("%s has ended; see \"yarn logs -applicationId %s\"", id, id)
	case !a.running:
		state = id + " is still waiting for its first container; its queue may be full"
	default:
		state = id + " is running, but its queue has no room for a worker, or the workers fail; see its tracking page"
	}
	if a.failedStart {
		state += "; " + a.program.likelyCause()
	}
	return strings.Join(append([]string{state}, a.troubles...), "\n  ")
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}

// Stop gives the application grace to end by itself, and then kills it.
func (a *Application) Stop(grace time.Duration) error {
	select {
	case <-a.known:
	case <-a.ended:
	case <-time.After(submitWait):
	}
	select {
	case <-a.ended:
	case <-time.After(grace):
		_ = a.client.Cancel()
		<-a.ended
	}
	if a.id == "" || a.finished {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), killWait)
	defer cancel()
	output, err := a.command(ctx, slices.Concat([]string{a.mapred, "job"}, defines(a.settings), []string{"-kill", "job_" + a.id})).CombinedOutput()
	if err != nil && !strings.Contains(string(output), "as it has already") {
		return fmt.Errorf("%s could not be killed, but its workers leave by themselves: %w", a.ID(), errors.Join(err, ctx.Err()))
	}
	return nil
}
