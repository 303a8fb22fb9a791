package mr

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/testkit/faultfs"
)

const mebi = 1 << 20

// fill returns a dataset of four batches of 64 KiB for each quarter of a MiB asked for.
func fill(t *testing.T, rt *Runtime, bytes int) Dataset[numbers] {
	data := NewDataset[numbers](rt, 2)
	run(t, rt, scatter, bytes/(mebi/4), scatterParams{To: data, Length: 8 << 10})
	return data
}

func inMemory(rt *Runtime, data Dataset[numbers]) (bytes int64) {
	for _, stored := range rt.store.lookup(data.ID).resident(1 << 40) {
		bytes += stored.bytes
	}
	return bytes
}

func TestNothingTouchesTheDiskWhileThereIsRoom(t *testing.T) {
	rt := start(t, Options{Memory: MemoryFor(4 * mebi)})
	fill(t, rt, 3*mebi)
	if left, _ := os.ReadDir(rt.options.Scratch); len(left) > 0 {
		t.Errorf("found %v", left)
	}
}

func TestTheStalestDatasetIsEvicted(t *testing.T) {
	rt := start(t, Options{Memory: MemoryFor(4 * mebi)})
	used, stale := fill(t, rt, 2*mebi), fill(t, rt, mebi)
	wantGathered(t, rt, gatherParams{From: used}, 8, 8<<10)
	fresh := fill(t, rt, 3*mebi/2)
	if inMemory(rt, stale) > mebi/2 || inMemory(rt, used) < 2*mebi || inMemory(rt, fresh) < 3*mebi/2 {
		t.Errorf("in memory: %d stale, %d used, %d fresh", inMemory(rt, stale), inMemory(rt, used), inMemory(rt, fresh))
	}
	wantGathered(t, rt, gatherParams{From: stale}, 4, 8<<10)
	if rt.store.loaded > 4*mebi {
		t.Errorf("%d bytes are loaded", rt.store.loaded)
	}
}

func TestAScanLargerThanMemoryKeepsWhatFits(t *testing.T) {
	rt := start(t, Options{Memory: MemoryFor(2 * mebi)})
	data := fill(t, rt, 5*mebi)
	files := spillFiles(rt)
	for range 2 {
		wantGathered(t, rt, gatherParams{From: data}, 20, 8<<10)
	}
	if held := inMemory(rt, data); held < 3*mebi/2 || held > 2*mebi || !reflect.DeepEqual(spillFiles(rt), files) {
		t.Errorf("%d bytes are in memory, and %d files became %d", held, len(files), len(spillFiles(rt)))
	}
}

func TestSidesThatPassTheBudgetLeaveRoomForSmallRounds(t *testing.T) {
	rt := start(t, Options{Memory: MemoryFor(4 * mebi)})
	large := fill(t, rt, 3*mebi)
	side := ColumnOf(rt, make([]int64, mebi))
	small := fill(t, rt, mebi/4)
	if inMemory(rt, small) < mebi/4 || rt.store.loaded > 4*mebi/leastShare {
		t.Errorf("%d bytes are loaded, %d of them the small dataset's", rt.store.loaded, inMemory(rt, small))
	}
	wantGathered(t, rt, gatherParams{From: large}, 12, 8<<10)
	side.Drop(rt)
	wantGathered(t, rt, gatherParams{From: large}, 12, 8<<10)
	if inMemory(rt, large) < 3*mebi {
		t.Errorf("only %d bytes came back once there was room", inMemory(rt, large))
	}
}

func TestScratchIsPrivate(t *testing.T) {
	file, err := start(t, Options{}).ScratchFile("input")
	if err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(filepath.Dir(file)); err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestADamagedFileIsNamed(t *testing.T) {
	for _, name := range []string{"local, no room", "wire, no room"} {
		rt := start(t, engines[name])
		data := fill(t, rt, mebi/4)
		file := spillFiles(rt)[0]
		contents, _ := os.ReadFile(file)
		contents[len(contents)/3] ^= 1
		if err := os.WriteFile(file, contents, 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := gather.Run(rt, 2, gatherParams{From: data})
		if err == nil || !strings.Contains(err.Error(), file) || !strings.Contains(err.Error(), hdfsio.ErrDamaged.Error()) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAnyOneFailedCallIsRiddenOut(t *testing.T) {
	shuffle := func(options Options, injector *faultfs.Injector) error {
		options.Scratch = t.TempDir()
		defer injector.Route(options.Scratch)()
		rt, _ := New(t.Context(), options)
		defer func() { _ = rt.Close() }()
		data := NewDataset[numbers](rt, 2)
		if _, err := scatter.Run(rt, 2, scatterParams{To: data, Length: 1500}); err != nil {
			return err
		}
		got, err := gather.Run(rt, 2, gatherParams{From: data})
		if err == nil && !reflect.DeepEqual(got, gathered(2, 2, 1500)) {
			return errors.New("a wrong answer")
		}
		return err
	}
	for _, name := range []string{"local, no room", "wire, 7 workers", "wire, no room"} {
		clean := &faultfs.Injector{}
		if err := shuffle(engines[name], clean); err != nil || len(clean.Calls()) < 10 {
			t.Fatalf("%s: %v after %d calls", name, err, len(clean.Calls()))
		}
		for call := range clean.Calls() {
			for _, mode := range []faultfs.Mode{faultfs.Before, faultfs.LostReply} {
				if err := shuffle(engines[name], &faultfs.Injector{FailAt: call + 1, Mode: mode}); err != nil {
					t.Errorf("%s, call %d, %v: %v", name, call+1, mode, err)
				}
			}
			err := shuffle(engines[name], &faultfs.Injector{FailAt: call + 1, Mode: faultfs.Crash})
			if err != nil && !strings.Contains(err.Error(), faultfs.ErrInjected.Error()) {
				t.Errorf("%s, every call from %d on: %v", name, call+1, err)
			}
		}
	}
}
