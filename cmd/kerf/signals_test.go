package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"kerf/hdfsio"
	"kerf/internal/testkit/hadooptest"
)

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	var said bytes.Buffer
	command := exec.CommandContext(t.Context(), "kerf", args...)
	command.Stderr = &said
	output, err := command.Output()
	if err != nil {
		t.Fatalf("kerf %s: %v\n%s", strings.Join(args, " "), err, &said)
	}
	return string(output)
}

func list(t *testing.T, where string) string {
	t.Helper()
	fsys, dir, err := hdfsio.Resolve(where)
	if err != nil {
		t.Fatal(err)
	}
	entries, err := fsys.List(dir)
	if err = errors.Join(err, fsys.Close()); err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return strings.Join(names, " ")
}

func TestASignalEndsARunThatWaitsForInput(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		dir := t.TempDir()
		command := exec.CommandContext(t.Context(), "kerf", "partition", "-", "-k", "2", "-o", dir+"/out", "--scratch", dir)
		_, inputErr := command.StdinPipe()
		said, saidErr := command.StderrPipe()
		if err := errors.Join(inputErr, saidErr, command.Start()); err != nil {
			t.Fatal(err)
		}
		_, err := said.Read(make([]byte, 64)) // the first stage has begun
		if err = errors.Join(err, command.Process.Signal(signal)); err != nil {
			t.Fatal(err)
		}
		stuck := time.AfterFunc(time.Minute, func() { _ = command.Process.Kill() })
		var rest bytes.Buffer
		_, _ = rest.ReadFrom(said)
		_ = command.Wait()
		stuck.Stop()
		if code := command.ProcessState.ExitCode(); code != 1 || !strings.Contains(rest.String(), "stopped by a signal") || list(t, dir) != "" {
			t.Errorf("%v: exit code %d, leaving %q, after %q", signal, code, list(t, dir), &rest)
		}
	}
}

// The kills are spread over the time that a night takes. Wherever one lands, the same must hold.
func TestAKilledNightLeavesAWholeResultAndTheNextRunFinishes(t *testing.T) {
	t.Run("local", func(t *testing.T) { killNights(t, t.TempDir(), 12) })
	t.Run("hdfs", func(t *testing.T) {
		cluster := hadooptest.Shared(t)
		killNights(t, cluster.URL+cluster.TempDir(t), 8)
	})
}

func killNights(t *testing.T, dir string, kills int) {
	night := []string{"nightly", dir + "/dumps", "-k", "4", "-o", dir + "/root", "--settle", "0", "--keep", "1", "--max-moved", "auto", "--force", "--scratch", t.TempDir()}
	var took time.Duration
	for day := -2; day < kills; day++ {
		name := time.Date(2026, 3, 10+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		succeed(t, "generate", "planted", "-n", "4"+name[8:], "--ordered", "-o", dir+"/dumps/"+name)
		if day < 0 {
			started := time.Now()
			succeed(t, night...)
			took = time.Since(started)
			continue
		}
		lastNight := succeed(t, "export", dir+"/root")
		killed := exec.CommandContext(t.Context(), "kerf", night...)
		if err := killed.Start(); err != nil {
			t.Fatal(err)
		}
		time.Sleep(took * time.Duration(day+1) / time.Duration(kills))
		_, _ = killed.Process.Kill(), killed.Wait()
		between := succeed(t, "export", dir+"/root")
		succeed(t, night...)
		if tonight := succeed(t, "export", dir+"/root"); tonight == lastNight || (between != lastNight && between != tonight) {
			t.Fatalf("%s: the root held neither night's result, or tonight's never came", name)
		}
		if left := list(t, dir+"/root"); left != name+" _LATEST _history.json" {
			t.Fatalf("%s: the root holds %s", name, left)
		}
	}
}
