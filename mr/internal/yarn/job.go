// Package yarn runs a program as the long-lived mappers of one Hadoop Streaming job.
package yarn

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"kerf/hdfsio"
	"kerf/internal/fault"
)

const (
	// programName is the program's link in a container's working directory.
	programName = "kerf-worker"
	// jvmMiB is a container's room for the JVM that starts the program and then only waits.
	jvmMiB = 384
	// clientMiB is the room for a second JVM, which runs Hadoop's client for the program.
	clientMiB = 256
	// A NodeManager also limits a container's virtual memory, by default to 2.1 times its size. These
	// are what Go's runtime and a JVM with jvmOptions reserve before they use any.
	virtualRatio   = 2.1
	goVirtualMiB   = 1350
	jvmVirtualMiB  = 800
	libcVirtualMiB = 400 // for its arenas and its threads' stacks
	// By default a JVM reserves a gigabyte for classes, and would take most of the container for its heap.
	jvmOptions = "-Xmx128m -XX:CompressedClassSpaceSize=64m -XX:ReservedCodeCacheSize=32m -XX:+UseSerialGC -XX:TieredStopAtLevel=1"
	// attempts is how often YARN starts each mapper before it gives that one up.
	attempts = 10
)

// A Job describes the mappers. Each gets one line of Input on its standard input.
type Job struct {
	Program   Program
	Needs     hdfsio.WorkerNeeds
	Arguments string
	Memory    int64 // bytes for the program
	Input     string
	Output    string // Streaming insists on one; nothing is written there
	Queue     string
	Settings  map[string]string // overrule all others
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

var secretSetting = regexp.MustCompile(`^fs\.s3a\.(.*\.)?(secret\.key|session\.token)$`)

// CheckSettings refuses those that a user cannot change, or should not show.
func CheckSettings(settings map[string]string) error {
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		if want, isFixed := fixed[key]; isFixed && settings[key] != want {
			return fault.BadInput("-D %s: kerf's workers need it to be %s", key, want)
		}
		if secretSetting.MatchString(key) && settings[key] != "" {
			return fault.BadInput("-D %s: anyone who can see the job could read it; set it in the environment or the site files, and kerf hands it to the workers privately", key)
		}
	}
	return nil
}

func (j Job) containerMiB() int64 {
	program := (j.Memory + 1<<20 - 1) >> 20
	physical, virtual := program+jvmMiB, program+program/4+goVirtualMiB+jvmVirtualMiB // a heap has gaps
	if j.Program.Dynamic {
		virtual += libcVirtualMiB
	}
	if j.Needs.HadoopClient {
		physical, virtual = physical+clientMiB, virtual+jvmVirtualMiB
	}
	return max(physical, int64(float64(virtual)/virtualRatio)+1)
}

func (j Job) settings() map[string]string {
	settings := map[string]string{
		"mapreduce.job.name":                "kerf",
		"mapreduce.map.memory.mb":           strconv.FormatInt(j.containerMiB(), 10),
		"mapreduce.map.java.opts":           jvmOptions,
		"mapreduce.map.maxattempts":         strconv.Itoa(attempts),
		"mapreduce.map.failures.maxpercent": "100", // one worker that keeps dying must not end the others
		// The client's report of the job's end is the last thing that a run waits for.
		"mapreduce.client.progressmonitor.pollinterval": "200",
	}
	if j.Queue != "" {
		settings["mapreduce.job.queuename"] = j.Queue
	}
	for _, key := range j.Needs.Secrets { // Hadoop copies the site files into the job's configuration
		settings[key] = ""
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

// arguments returns those of Hadoop Streaming, which ships the listed files.
func (j Job) arguments(files string) []string {
	var environment []string
	if strings.EqualFold(os.Getenv("AWS_EC2_METADATA_DISABLED"), "true") {
		environment = []string{"-cmdenv", "AWS_EC2_METADATA_DISABLED=true"}
	}
	return slices.Concat(defines(j.settings()), []string{"-files", files}, environment, []string{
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
