package mr

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path"
	"time"

	"kerf/hdfsio"
	"kerf/mr/internal/scratch"
)

// A step is saved once the work since the last save is worth saveRatio times what that one cost.
const (
	saveRatio     = 15
	leastSaveCost = 2 * time.Millisecond
)

// Checkpoints keep the results of a run's steps in its scratch directory, so that if it is killed,
// or its machines fail it, a later run of the same work need not repeat them. They are a help and
// never a need, so nothing here returns an error. A nil *Checkpoints keeps nothing.
type Checkpoints struct {
	rt      *Runtime
	dirName string
	fs      hdfsio.FS
	earlier []scratch.Neighbour // other runs with the same key

	savedAt  time.Time
	saveCost time.Duration
	loaded   int
}

// Checkpoints returns those of the runs with this key, which must spell out all that decides the
// steps' results: the input's fingerprint and the options. The program's own identity is added.
func (rt *Runtime) Checkpoints(key string) *Checkpoints {
	program, err := programIdentity()
	if err != nil {
		return nil
	}
	sum := sha256.Sum256([]byte(program + "\n" + key))
	c := &Checkpoints{rt: rt, dirName: fmt.Sprintf("%s%x", scratch.ResumePrefix, sum[:16]), savedAt: rt.started}
	c.fs, c.earlier = rt.store.scratch.Holding(c.dirName)
	rt.checkpoints = append(rt.checkpoints, c)
	return c
}

// programIdentity changes with every build, which a version does not.
func programIdentity() (string, error) {
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	info, err := os.Stat(program)
	if err != nil {
		return "", err
	}
	return fmt.Sprint(buildSignature(), info.Size(), info.ModTime().UnixNano()), nil
}

func (c *Checkpoints) file(runDir, step string) string {
	return path.Join(runDir, c.dirName, url.PathEscape(step)+".step")
}

// Load fills a batch, as of a [Dataset], with what an earlier run saved for the step, and reports
// whether there was such a thing, whole.
func (c *Checkpoints) Load(step string, into any) bool { return c.LoadColumns(step, into) }

// LoadColumns is [Checkpoints.Load] for a step that was saved with columns. It makes new ones.
func (c *Checkpoints) LoadColumns(step string, into any, columns ...*Column[int32]) bool {
	if c == nil {
		return false
	}
	for _, run := range c.earlier {
		if name := c.file(run.Path, step); readStep(c.fs, name, into) == nil && c.loadColumns(name, columns) {
			if c.loaded++; c.loaded == 1 {
				c.rt.notice("resuming from the checkpoints in %s", run.Path)
			}
			return true
		}
	}
	return false
}

// Save keeps a batch as the step's result, unless so little was done since the last one that
// saving would slow the run. So a later run may find any subset of the steps.
func (c *Checkpoints) Save(step string, batch any) { c.SaveColumns(step, batch) }

// SaveColumns is [Checkpoints.Save] for a batch and some columns, which tasks write.
func (c *Checkpoints) SaveColumns(step string, batch any, columns ...Column[int32]) {
	if c == nil || time.Since(c.savedAt) < saveRatio*max(c.saveCost, leastSaveCost) {
		return
	}
	fsys, dir, err := c.rt.store.scratch.Open()
	started := time.Now()
	if name := c.file(dir, step); err == nil && c.saveColumns(fsys, name, columns) {
		_ = writeStep(fsys, name, batch)
	}
	c.savedAt, c.saveCost = time.Now(), time.Since(started)
}

// clear removes the earlier runs, which this one has overtaken.
func (c *Checkpoints) clear() {
	for _, run := range c.earlier {
		if run.Over {
			_ = c.fs.Remove(run.Path) // the next run sweeps what stays
		}
	}
}

// writeStep writes an Arrow file of one batch, followed by that batch's extent. A file cut short
// fails its checksum, so it needs no rename, which on a local disk would wait for a flush.
func writeStep(fsys hdfsio.FS, name string, batch any) error {
	file, err := fsys.Create(name)
	if err != nil {
		return err
	}
	writer := hdfsio.NewBatchWriter(file)
	extent, err := writer.Append(batch)
	if err = errors.Join(err, writer.Close(), binary.Write(file, binary.LittleEndian, extent), file.Close()); err != nil {
		_ = fsys.Remove(name) // it may be filling a full disk
	}
	return err
}

func readStep(fsys hdfsio.FS, name string, into any) error {
	info, err := fsys.Stat(name)
	if err != nil {
		return err
	}
	var extent hdfsio.Extent
	file, err := fsys.Open(name, max(0, info.Size()-int64(binary.Size(extent))))
	if err != nil {
		return err
	}
	if err := errors.Join(binary.Read(file, binary.LittleEndian, &extent), file.Close()); err != nil {
		return err
	}
	if extent.Length > info.Size() {
		return io.ErrUnexpectedEOF
	}
	return hdfsio.ReadBatch(fsys, name, extent, into)
}
