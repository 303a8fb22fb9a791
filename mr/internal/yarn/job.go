// Package yarn runs a program as the long-lived mappers of one Hadoop Streaming job.
package yarn

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"

	"kerf/internal/fault"
)

const (
	// programName is the program's link in a container's working directory.
	programName = "kerf-worker"
	// jvmMiB is a container's room for the JVM that starts the program and then only waits.
	jvmMiB = 384
	// attempts is how often YARN starts each mapper before it gives that one up.
	attempts = 10
)

// A Job describes the mappers. Each gets one line of Input on its standard input.
type Job struct {
	Program   string // a local file, which is shipped
	Arguments string
	Memory    int64 // bytes for the program
	Input     string
	Output    string // Streaming insists on one; nothing is written there
	Queue     string
	Settings  map[string]string // overrule all others
}

// FindMapred returns the path of Hadoop's mapred command.
func FindMapred() (string, error) {
	if found, err := exec.LookPath("mapred"); err == nil {
		return found, nil
	}
	for _, variable := range []string{"HADOOP_HOME", "HADOOP_MAPRED_HOME"} {
		if home := os.Getenv(variable); home != "" {
			if found, err := exec.LookPath(filepath.Join(home, "bin", "mapred")); err == nil {
				return found, nil
			}
		}
	}
	return "", fault.BadInput("--engine yarn needs Hadoop's mapred command, which is neither on the PATH nor in $HADOOP_HOME/bin")
}

// fixed are the settings without which the job would not be a set of workers.
var fixed = map[string]string{
	"mapreduce.job.reduces":                                  "0",
	"mapreduce.input.lineinputformat.linespermap":            "1",
	"stream.map.input.ignoreKey":                             "true",
	"mapreduce.map.speculative":                              "false", // the driver repeats late tasks itself
	"mapreduce.job.ubertask.enable":                          "false",
	"mapreduce.fileoutputcommitter.marksuccessfuljobs":       "false",
	"mapreduce.fileoutputcommitter.cleanup-failures.ignored": "true",
}

// CheckSettings refuses those that a user cannot change.
func CheckSettings(settings map[string]string) error {
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		if want, isFixed := fixed[key]; isFixed && settings[key] != want {
			return fault.BadInput("-D %s: kerf's workers need it to be %s", key, want)
		}
	}
	return nil
}

func (j Job) settings() map[string]string {
	settings := map[string]string{
		"mapreduce.job.name":                "kerf",
		"mapreduce.map.memory.mb":           strconv.FormatInt((j.Memory+1<<20-1)>>20+jvmMiB, 10),
		"mapreduce.map.java.opts":           "-Xmx128m -XX:+UseSerialGC -XX:TieredStopAtLevel=1",
		"mapreduce.map.maxattempts":         strconv.Itoa(attempts),
		"mapreduce.map.failures.maxpercent": "100", // one worker that keeps dying must not end the others
		// The client's report of the job's end is the last thing that a run waits for.
		"mapreduce.client.progressmonitor.pollinterval": "200",
	}
	if j.Queue != "" {
		settings["mapreduce.job.queuename"] = j.Queue
	}
	maps.Copy(settings, j.Settings)
	maps.Copy(settings, fixed)
	return settings
}

// defines returns settings as Hadoop's generic options.
func defines(settings map[string]string) (args []string) {
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		args = append(args, "-D", key+"="+settings[key])
	}
	return args
}

// arguments ships the program through link, whose name Hadoop cannot take for a list or a pattern.
func (j Job) arguments(link string) []string {
	return slices.Concat([]string{"streaming"}, defines(j.settings()), []string{
		"-files", (&url.URL{Scheme: "file", Path: link}).String(),
		"-input", j.Input,
		"-output", j.Output,
		"-inputformat", "org.apache.hadoop.mapred.lib.NLineInputFormat",
		"-outputformat", "org.apache.hadoop.mapred.lib.NullOutputFormat",
		"-mapper", fmt.Sprintf("./%s %s", programName, j.Arguments),
	})
}

// Attempt returns the name that Hadoop's pages give the calling mapper, such as m_000003_0, and
// the number of cores that its container was granted.
func Attempt() (name string, cores int) {
	id := os.Getenv("mapreduce_task_attempt_id")
	cores, _ = strconv.Atoi(os.Getenv("mapreduce_map_cpu_vcores"))
	return cmp.Or(attemptPattern.FindString(id), "worker"), max(cores, 1)
}
