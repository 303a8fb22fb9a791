package mr

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"kerf/internal/fault"
)

// attemptRun saves a step under a key, runs a stage that ends with the given error, and closes.
// It returns what it could load of that step first.
func attemptRun(ctx context.Context, t *testing.T, dir, key string, end func() error) []int64 {
	t.Helper()
	rt, _ := New(ctx, Options{Scratch: dir})
	steps := rt.Checkpoints(key)
	var loaded numbers
	if !steps.Load("level/1", &loaded) {
		steps.savedAt = time.Time{}
		steps.Save("level/1", &numbers{[]int64{4, 5, 6}})
	}
	_, _ = weighSide.Run(rt, 1, sideParams(Column[int32]{}, newHook(t, func(*Task) error { return end() })))
	if err := rt.Close(); err != nil {
		t.Error(err)
	}
	return loaded.Values
}

func outage() error  { return errors.New("the cluster is down") }
func success() error { return nil }

func stepFiles(dir string) []string {
	files, _ := filepath.Glob(dir + "/*/*/*.step")
	return files
}

func TestOnlyTheSameWorkResumes(t *testing.T) {
	dir := t.TempDir()
	attemptRun(t.Context(), t, dir, "k=4", outage)
	if got := attemptRun(t.Context(), t, dir, "k=5", success); got != nil {
		t.Errorf("other work loaded %v", got)
	}
	for _, end := range []func() error{outage, success} {
		if got := attemptRun(t.Context(), t, dir, "k=4", end); !slices.Equal(got, []int64{4, 5, 6}) {
			t.Errorf("the same work loaded %v", got)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("success left %v", left)
	}
}

func TestCancellingAndBadInputLeaveNoCheckpoints(t *testing.T) {
	dir := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	attemptRun(ctx, t, dir, "a", func() error { return fault.BadInput("line 1") })
	attemptRun(ctx, t, dir, "b", func() error { cancel(); return ctx.Err() })
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("found %v", left)
	}
}

func TestADamagedOrForeignCheckpointIsNotLoaded(t *testing.T) {
	harms := map[string]func(file string, contents []byte) error{
		"cut short": func(file string, contents []byte) error { return os.Truncate(file, int64(len(contents)-9)) },
		"empty":     func(file string, _ []byte) error { return os.Truncate(file, 0) },
		"flipped": func(file string, contents []byte) error {
			contents[slices.Index(contents, 6)] ^= 1
			return os.WriteFile(file, contents, 0o600)
		},
		"open to others": func(file string, _ []byte) error { return os.Chmod(filepath.Dir(filepath.Dir(file)), 0o777) },
	}
	for name, harm := range harms {
		dir := t.TempDir()
		attemptRun(t.Context(), t, dir, "key", outage)
		file := stepFiles(dir)[0]
		contents, _ := os.ReadFile(file)
		if err := harm(file, contents); err != nil {
			t.Fatal(err)
		}
		if got := attemptRun(t.Context(), t, dir, "key", success); got != nil {
			t.Errorf("%s: loaded %v", name, got)
		}
	}
}

func TestAStepAfterLittleWorkIsNotSaved(t *testing.T) {
	rt := start(t, Options{})
	steps := rt.Checkpoints("key")
	steps.savedAt, steps.saveCost = time.Now(), time.Minute
	steps.Save("quick", &numbers{})
	var none *Checkpoints
	none.Save("any", &numbers{})
	if files := stepFiles(rt.options.Scratch); len(files) > 0 || none.Load("any", &numbers{}) {
		t.Errorf("found %v", files)
	}
}
