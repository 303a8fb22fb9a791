package faultfs

import (
	"errors"
	"os"
	"slices"
	"testing"

	"kerf/hdfsio"
)

// commit writes a file under a temporary name, renames it and reads it back.
func commit(dir string) error {
	fsys, dir, err := hdfsio.Resolve(dir)
	if err != nil {
		return err
	}
	if err := hdfsio.WriteFile(fsys, dir+"/tmp", []byte("data")); err != nil {
		return err
	}
	if err := fsys.Rename(dir+"/tmp", dir+"/done"); err != nil {
		return err
	}
	_, err = hdfsio.ReadFile(fsys, dir+"/done")
	return err
}

func TestEachCallFailsInTurn(t *testing.T) {
	ops := []string{"create", "write", "close", "rename", "open", "read", "read"}
	rename := slices.Index(ops, "rename") + 1
	for _, mode := range []Mode{Before, LostReply, Crash} {
		for n := 1; n <= len(ops); n++ {
			dir := t.TempDir()
			injector := &Injector{FailAt: n, Mode: mode}
			remove := injector.Route(dir)
			err := commit(dir)
			remove()
			if op := injector.Calls()[n-1].Op; !errors.Is(err, ErrInjected) || op != ops[n-1] {
				t.Errorf("%v, call %d: %s gave %v", mode, n, op, err)
			}
			_, err = os.Stat(dir + "/done")
			if want := n > rename || n == rename && mode == LostReply; (err == nil) != want {
				t.Errorf("%v, call %d: committed is %v, want %v", mode, n, err == nil, want)
			}
		}
	}
}

func TestOnlyACrashFailsLaterCalls(t *testing.T) {
	for mode, wantFailed := range map[Mode]bool{Before: false, LostReply: false, Crash: true} {
		fsys := (&Injector{FailAt: 1, Mode: mode}).Wrap(hdfsio.Local())
		_, first := fsys.List(t.TempDir())
		_, second := fsys.Stat(t.TempDir())
		if first == nil || (second != nil) != wantFailed {
			t.Errorf("%v: got %v, then %v", mode, first, second)
		}
	}
}

func TestOtherLocationsAreLeftAlone(t *testing.T) {
	injector := &Injector{FailAt: 1}
	defer injector.Route(t.TempDir())()
	if err := commit(t.TempDir()); err != nil || len(injector.Calls()) != 0 {
		t.Errorf("got %v after the calls %v", err, injector.Calls())
	}
}
