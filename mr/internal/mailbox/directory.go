package mailbox

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"time"

	"kerf/hdfsio"
)

const (
	toWorker = "requests-"
	toDriver = "reports-"

	pulseName  = ".pulse"
	pulseEvery = 4 * time.Second
)

// ErrOrphaned says that the driver has stopped giving signs of life.
var ErrOrphaned = errors.New("the driver has died")

// A Directory is where each worker of a run makes its link.
type Directory struct {
	FS  hdfsio.FS
	Dir string
}

// Open makes the directory. Workers can join until it is closed.
func (d Directory) Open() error { return d.FS.Mkdir(d.Dir) }

// Close removes the directory, which ends every link.
func (d Directory) Close() error { return d.FS.Remove(d.Dir) }

// Watch calls arrive with the driver's end of each new link, until ctx ends. It also keeps changing
// the directory's time, a sign of life that needs no DataNode.
func (d Directory) Watch(ctx context.Context, every time.Duration, arrive func(name string, link *Link)) {
	known := map[string]bool{pulseName: true}
	for pulsedAt := time.Now(); ; {
		entries, _ := d.FS.List(d.Dir) // a lasting failure shows in the links
		for _, entry := range entries {
			if name := entry.Name(); !known[name] {
				known[name] = true
				arrive(name, open(d.FS, path.Join(d.Dir, name), toWorker, toDriver))
			}
		}
		if pulse := path.Join(d.Dir, pulseName); time.Since(pulsedAt) > pulseEvery {
			_, _, pulsedAt = d.FS.Mkdir(pulse), d.FS.Remove(pulse), time.Now()
		}
		select {
		case <-time.After(every):
		case <-ctx.Done():
			return
		}
	}
}

// Join returns a worker's end of a new link, or [ErrClosed] if the directory is.
func (d Directory) Join(name string) (*Link, error) {
	if _, err := d.FS.Stat(d.Dir); errors.Is(err, fs.ErrNotExist) {
		return nil, ErrClosed
	} else if err != nil {
		return nil, err
	}
	if err := d.FS.Mkdir(path.Join(d.Dir, name)); err != nil {
		return nil, err
	}
	return open(d.FS, path.Join(d.Dir, name), toDriver, toWorker), nil
}

// AwaitOrphaning returns [ErrOrphaned] once neither a worker's link nor the directory has shown a sign
// of the driver for about patience, or else the cause of ctx's end. It counts its looks and not the
// time, so that waiting out a NameNode's failover does not use the patience up.
func (d Directory) AwaitOrphaning(ctx context.Context, link *Link, patience time.Duration) error {
	const looks = 10
	var changedAt time.Time
	for unchanged := 0; unchanged < looks; {
		select {
		case <-time.After(patience / looks):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
		if link.Silence() < 2*patience/looks {
			unchanged = 0
		} else if info, err := d.FS.Stat(d.Dir); err == nil && !info.ModTime().Equal(changedAt) {
			changedAt, unchanged = info.ModTime(), 0
		} else {
			unchanged++
		}
	}
	return ErrOrphaned
}
