package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"testing"
)

// closedPipe is what head leaves behind once it has its line.
func closedPipe(t *testing.T) *os.File {
	reader, writer, err := os.Pipe()
	if err = errors.Join(err, reader.Close()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = writer.Close() })
	return writer
}

func TestAClosedPipeLosesNoResultAndLeavesNothingBehind(t *testing.T) {
	dir := t.TempDir()
	succeed(t, "generate", "uniform", "-n", "100", "-o", dir+"/g.tsv")
	partition := exec.CommandContext(t.Context(), "kerf", "partition", dir+"/g.tsv", "-k", "2", "-o", dir+"/parts", "--scratch", dir)
	partition.Stdout, partition.Stderr = closedPipe(t), closedPipe(t)
	if err := partition.Run(); err != nil || list(t, dir) != "g.tsv parts" {
		t.Fatalf("partition: %v, leaving %s", err, list(t, dir))
	}
	for _, args := range [][]string{
		{"export", dir + "/parts"},
		{"export", dir + "/parts", "--format", "parquet"},
		{"convert", "-", "--scratch", dir, "--quiet"},
	} {
		var said bytes.Buffer
		command := exec.CommandContext(t.Context(), "kerf", args...)
		command.Stdin, command.Stdout, command.Stderr = bytes.NewBufferString("1 2\n"), closedPipe(t), &said
		_ = command.Run()
		if code := command.ProcessState.ExitCode(); code != 141 || said.Len() > 0 || list(t, dir) != "g.tsv parts" {
			t.Errorf("%s: exit code %d, leaving %s, after %q", args, code, list(t, dir), &said)
		}
	}
}
