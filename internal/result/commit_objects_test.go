package result

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"kerf/internal/fault"
	"kerf/internal/testkit/faultfs"
	"kerf/internal/testkit/s3test"
)

// Another program sees only the directory, as the server's files show it.
func TestAnOverwriteOnS3NeverShowsMixedTablesOrAFalseSuccess(t *testing.T) {
	server := s3test.Start(t)
	out := server.URL() + "/out"
	earlier, err := begin(t, out, false, fileRows+1, 1)
	check(t, err)
	check(t, commit(t, earlier, 1))
	var seen []string
	injector := &faultfs.Injector{After: func(call faultfs.Call) {
		if call.Op != "copy" && path.Base(call.Path) != SuccessName {
			return // removals run side by side
		}
		names, _ := filepath.Glob(server.Dir + "/out/[_p][Sa]*")
		state := ""
		for _, name := range names {
			if info, err := os.Stat(name); err == nil {
				state += map[bool]string{true: "old ", false: path.Base(name)[:4] + " "}[info.Size() > fileRows]
			}
		}
		seen = append(seen, state)
	}}
	defer injector.Route(out)()
	check(t, write(t, out, true, 2))
	if want := []string{"_SUC old part ", "old part ", "part ", "_SUC part "}; !slices.Equal(slices.Compact(seen), want) {
		t.Errorf("the directory held in turn %q, want %q", slices.Compact(seen), want)
	}
}

func TestARunThatStallsAfterItsCommitCannotHarmALaterResult(t *testing.T) {
	server := s3test.Start(t)
	out := server.URL() + "/out"
	check(t, write(t, out, false, 1))
	injector := &faultfs.Injector{}
	remove := injector.Route(out)
	stalled, err := begin(t, out, true, 3, 2)
	check(t, err)
	remove()
	injector.After = func(call faultfs.Call) {
		if call.Op == "swap" {
			wantMark(t, out, 2)
			wantError(t, write(t, out, true, 3), fault.KindLocked, "is copying its result")
			check(t, os.Chtimes(server.Dir+"/out/"+ManifestName, time.Time{}, time.Now().Add(-2*copyLease)))
			check(t, write(t, out, true, 3))
		}
	}
	wantError(t, commit(t, stalled, 2), fault.KindLocked, "another run")
	wantMark(t, out, 3)
	wantOnly(t, server.URL(), "out")
}
