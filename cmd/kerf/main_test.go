package main

import (
	"compress/gzip"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this binary on the PATH as kerf.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"kerf": main})
}

// TestScripts runs testdata/script. $REPO is the repository, and besides testscript's own commands there are:
//
//	exits CODE PROGRAM ARG...    run a program that must end with this exit code
//	gzip FROM TO [BYTES]         compress a file, and keep only so many bytes
func TestScripts(t *testing.T) {
	repo, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup:               func(env *testscript.Env) error { env.Setenv("REPO", repo); return nil },
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "gzip": compress},
	})
}

func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if failure, ended := errors.AsType[*exec.ExitError](err); ended {
		code, err = failure.ExitCode(), nil
	}
	if ts.Check(err); strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func compress(ts *testscript.TestScript, _ bool, args []string) {
	file, err := os.Create(ts.MkAbs(args[1]))
	ts.Check(err)
	packer := gzip.NewWriter(file)
	_, err = packer.Write([]byte(ts.ReadFile(args[0])))
	ts.Check(errors.Join(err, packer.Close()))
	if len(args) > 2 {
		size, err := strconv.ParseInt(args[2], 10, 64)
		ts.Check(errors.Join(err, file.Truncate(size)))
	}
	ts.Check(file.Close())
}
