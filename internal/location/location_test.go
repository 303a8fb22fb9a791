package location

import (
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"kerf/internal/fault"
)

func TestHoldsOnHDFSComparesPaths(t *testing.T) {
	out := Location{Path: "/data/out", Prefix: "hdfs://namenode"}
	for other, want := range map[string]bool{
		"hdfs://namenode/data/out/edges": true,
		"hdfs:///data/*/edges":           true,
		"hdfs://namenode/data/out/":      true,
		"hdfs://namenode/data/outer":     false,
		"hdfs://namenode/data":           false,
		"/data/out/edges":                false,
	} {
		if out.Holds(other) != want {
			t.Errorf("%s: holds is %v", other, !want)
		}
	}
}

func TestWriteIsWholeOrNotAtAll(t *testing.T) {
	dir, broken := t.TempDir(), errors.New("broken")
	write := func(text string, overwrite bool, ending error) error {
		return Write(dir+"/out", overwrite, nil, func(w io.Writer) error {
			_, err := io.WriteString(w, strings.Repeat(text, 2*bufferBytes))
			return errors.Join(err, ending)
		})
	}
	want := func(text string) {
		t.Helper()
		data, _ := os.ReadFile(dir + "/out")
		if entries, _ := os.ReadDir(dir); string(data) != strings.Repeat(text, 2*bufferBytes) || len(entries) != len(text) {
			t.Fatalf("found %d bytes and the entries %v, want only %q repeated", len(data), entries, text)
		}
	}
	for _, step := range []struct {
		text       string
		overwrite  bool
		ending     error
		kind       fault.Kind
		afterwards string
	}{
		{"a", false, broken, fault.KindOther, ""},
		{"b", false, nil, fault.KindOther, "b"},
		{"c", false, nil, fault.KindBadInput, "b"},
		{"d", true, broken, fault.KindOther, "b"},
		{"e", true, nil, fault.KindOther, "e"},
	} {
		err := write(step.text, step.overwrite, step.ending)
		if (err == nil) != (step.text == step.afterwards) || fault.KindOf(err) != step.kind {
			t.Fatalf("writing %q: %v", step.text, err)
		}
		want(step.afterwards)
	}
}

func TestWriteLeavesADeviceInPlace(t *testing.T) {
	err := Write(os.DevNull, false, nil, func(w io.Writer) error {
		_, err := io.WriteString(w, "text")
		return err
	})
	if info, _ := os.Stat(os.DevNull); err != nil || info.Mode().IsRegular() {
		t.Errorf("got %v, and %s is %v", err, os.DevNull, info.Mode())
	}
}
