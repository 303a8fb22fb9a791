package doctor

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"time"

	"kerf/hdfsio"
	"kerf/internal/location"
	"kerf/mr"
)

const containerWait = 2 * time.Minute

// A visit is what a container is to reach. Either may be empty.
type visit struct{ Read, WriteIn string }

var visitStage = mr.Register("doctor/visit", func(_ *mr.Task, v visit) (host string, err error) {
	if v.Read != "" {
		err = withLocation(v.Read, func(at location.Location) error {
			_, err := (&examination{at: at}).read()
			return err
		})
	}
	if v.WriteIn != "" && err == nil {
		err = withLocation(v.WriteIn, func(at location.Location) error {
			return writeAndCompare(at.FS, path.Join(at.Path, fmt.Sprint("container-", time.Now().UnixNano())))
		})
	}
	host, _ = os.Hostname()
	return host, err
})

func withLocation(where string, use func(location.Location) error) error {
	at, err := location.Open(where)
	if err != nil {
		return err
	}
	return errors.Join(use(at), at.FS.Close())
}

func (e *examination) container() (string, error) {
	options := *e.YARN
	// Hadoop's client prints the cause of a failure only if another attempt follows.
	options.Wait, options.Settings = cmp.Or(options.Wait, containerWait), map[string]string{"mapreduce.map.maxattempts": "2"}
	maps.Copy(options.Settings, e.YARN.Settings)
	rt, err := mr.New(e.ctx, mr.Options{Workers: 1, Memory: e.Memory, Scratch: e.Scratch, Cluster: mr.YARN(options)})
	if err != nil {
		return "", err
	}
	var v visit
	reach := "; the location is on this machine's disk, so the driver alone would read it"
	if !hdfsio.IsLocal(e.Location) {
		v.Read, reach = e.at.Join(""), ", and reached the location"
		if e.trials != "" {
			v.WriteIn = e.at.Prefix + e.trials
		}
	}
	hosts, err := visitStage.Run(rt, 1, v)
	stats := *rt.ClusterStats()
	if err = cmp.Or(err, rt.Close()); err != nil {
		return "", err
	}
	if stats.DriverTasks > 0 {
		return "", errors.New("the task ran in the driver, not in a container")
	}
	return fmt.Sprintf("a worker of %s ran on %s%s", stats.Application, hosts[0], reach), nil
}
