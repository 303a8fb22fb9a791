package scratch

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"kerf/hdfsio"
	"kerf/internal/owner"
	"kerf/internal/testkit/faultfs"
)

// deadToken is of this machine, with a pid past any that Linux or macOS gives out.
func deadToken() string {
	fields := strings.Split(string(owner.NewToken()), "-")
	fields[1] = "99999999"
	return strings.Join(fields, "-")
}

func leave(t *testing.T, parent, name string, age time.Duration, entries ...string) string {
	dir := filepath.Join(parent, name)
	for _, entry := range entries {
		if err := os.MkdirAll(filepath.Join(dir, entry), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Chtimes(dir, time.Time{}, time.Now().Add(-age)); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestANewRunSweepsOnlyWhatIsOver(t *testing.T) {
	parent := t.TempDir()
	want := map[string][]string{
		leave(t, parent, runPrefix+deadToken(), 0, "data"):                           nil,
		leave(t, parent, runPrefix+string(owner.NewToken()), 0, "data"):              {"data"},
		leave(t, parent, runPrefix+"elsewhere-1-1-a", staleAfter/2, "data"):          {"data"},
		leave(t, parent, runPrefix+"elsewhere-1-1-b", 2*staleAfter, "resume-1"):      nil,
		leave(t, parent, runPrefix+"elsewhere-1-1-c", 0, "data", endedName):          nil,
		leave(t, parent, runPrefix+"notes", 2*staleAfter, "data"):                    {"data"},
		leave(t, parent, runPrefix+deadToken(), 24*time.Hour, "data", "resume-past"): nil,
	}
	for i := range mostResumable {
		want[leave(t, parent, runPrefix+deadToken(), time.Hour, "data", fmt.Sprint("resume-", i))] = []string{fmt.Sprint("resume-", i)}
	}
	if _, _, err := New(parent).Open(); err != nil {
		t.Fatal(err)
	}
	for dir, entries := range want {
		found, err := os.ReadDir(dir)
		if (err != nil) != (entries == nil) || !slices.EqualFunc(found, entries, func(e os.DirEntry, name string) bool { return e.Name() == name }) {
			t.Errorf("%s holds %v, want %v", dir, found, entries)
		}
	}
}

func TestReadingOnInAFileDoesNotOpenItAgain(t *testing.T) {
	name := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(name, []byte("0123456789"), 0o600); err != nil {
		t.Fatal(err)
	}
	counter := &faultfs.Injector{}
	fsys := parkingFS{counter.Wrap(hdfsio.Local()), &streams{}}
	defer fsys.streams.trim(0)
	for _, offset := range []int64{1, 3, 7, 2} {
		file, _ := fsys.Open(name, offset)
		got := make([]byte, 2)
		if _, err := io.ReadFull(file, got); err != nil || string(got) != fmt.Sprintf("%d%d", offset, offset+1) {
			t.Errorf("at %d: got %q, %v", offset, got, err)
		}
		_ = file.Close()
	}
	if opens := slices.DeleteFunc(counter.Calls(), func(c faultfs.Call) bool { return c.Op != "open" }); len(opens) != 2 {
		t.Errorf("opened it %d times, want once more for going back", len(opens))
	}
}
