package mailbox

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"kerf/hdfsio"
	"kerf/internal/testkit/faultfs"
	"kerf/internal/testkit/hadooptest"
)

// connect returns both ends of a link, each on its own file system.
func connect(t testing.TB, driverFS, workerFS hdfsio.FS, dir string) (driver, worker *Link) {
	directory := Directory{driverFS, dir + "/mail"}
	err := directory.Open()
	if err == nil {
		worker, err = Directory{workerFS, directory.Dir}.Join("w")
	}
	if err != nil {
		t.Fatal(err)
	}
	ctx, found := context.WithCancel(t.Context())
	directory.Watch(ctx, time.Millisecond, func(_ string, link *Link) {
		driver = link
		found()
	})
	t.Cleanup(driver.Close)
	t.Cleanup(worker.Close)
	return driver, worker
}

func connectOnHDFS(t testing.TB, cluster *hadooptest.Cluster) (driver, worker *Link) {
	dir := cluster.TempDir(t)
	var sides [2]hdfsio.FS
	for i := range sides {
		fsys, _, err := hdfsio.Resolve(cluster.URL + dir)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = fsys.Close() })
		sides[i] = fsys
	}
	return connect(t, sides[0], sides[1], dir)
}

// converse sends messages of these sizes one way, and has each answered.
func converse(t testing.TB, driver, worker *Link, sizes ...int) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	for i, size := range sizes {
		question, answer := bytes.Repeat([]byte{byte(i + 1)}, size), fmt.Append(nil, i)
		driver.Send(question)
		if got, err := worker.Receive(ctx); err != nil || !bytes.Equal(got, question) {
			t.Fatalf("message %d came as %d bytes of %d: %v", i, len(got), size, err)
		}
		worker.Send(answer)
		if got, err := driver.Receive(ctx); err != nil || !bytes.Equal(got, answer) {
			t.Fatalf("answer %d came as %q: %v", i, got, err)
		}
	}
}

// everySize fills more than a segment.
var everySize = []int{0, 1, pageBytes - headerBytes, pageBytes, inlineBytes + 1, inlineBytes, inlineBytes, inlineBytes, inlineBytes, 5, 6}

func TestMessagesOfEverySizeArrive(t *testing.T) {
	t.Parallel()
	driver, worker := connect(t, hdfsio.Local(), hdfsio.Local(), t.TempDir())
	converse(t, driver, worker, everySize...)
	driver.Close()
	if _, err := worker.Receive(t.Context()); !errors.Is(err, ErrClosed) {
		t.Errorf("after the driver closed: %v", err)
	}
}

func TestMessagesArriveOnHDFS(t *testing.T) {
	driver, worker := connectOnHDFS(t, hadooptest.Shared(t))
	converse(t, driver, worker, everySize...)
}

func TestAFailedCallLosesAndRepeatsNothing(t *testing.T) {
	t.Parallel()
	const setUpCalls = 2 // of Join
	for _, mode := range []faultfs.Mode{faultfs.Before, faultfs.LostReply} {
		for call := setUpCalls + 1; call < 25; call++ {
			t.Run(fmt.Sprint(mode, call), func(t *testing.T) {
				injector := &faultfs.Injector{FailAt: call, Mode: mode}
				driver, worker := connect(t, hdfsio.Local(), injector.Wrap(hdfsio.Local()), t.TempDir())
				converse(t, driver, worker, 1, 5000, 2, 3, 4, 5, 6, 7)
			})
		}
	}
}

func TestAWorkerLeavesOnlyADeadDriver(t *testing.T) {
	t.Parallel()
	directory := Directory{hdfsio.Local(), t.TempDir()}
	link, err := directory.Join("w")
	if err != nil {
		t.Fatal(err)
	}
	defer link.Close()
	pulsing := (&faultfs.Injector{After: func(faultfs.Call) {
		_ = directory.FS.Mkdir(fmt.Sprint(directory.Dir, "/", time.Now().UnixNano()))
	}}).Wrap(directory.FS)
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if err := (Directory{pulsing, directory.Dir}).AwaitOrphaning(ctx, link, 100*time.Millisecond); errors.Is(err, ErrOrphaned) {
		t.Error("it left while the directory was changing")
	}
	if err := directory.AwaitOrphaning(t.Context(), link, 50*time.Millisecond); !errors.Is(err, ErrOrphaned) {
		t.Errorf("got %v", err)
	}
	_ = directory.Close()
	if _, err := link.Receive(t.Context()); !errors.Is(err, ErrClosed) {
		t.Errorf("in a closed directory: %v", err)
	}
	if _, err := directory.Join("late"); !errors.Is(err, ErrClosed) {
		t.Errorf("joining a closed directory: %v", err)
	}
}

func BenchmarkRoundTripOnHDFS(b *testing.B) {
	driver, worker := connectOnHDFS(b, hadooptest.Shared(b))
	for _, size := range []int{1000, 100_000} {
		b.Run(fmt.Sprint(size, " bytes"), func(b *testing.B) {
			for b.Loop() {
				converse(b, driver, worker, size)
			}
		})
	}
}
