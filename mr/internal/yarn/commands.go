package yarn

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"

	"kerf/internal/fault"
)

// Commands are the ways to call Hadoop on this machine.
type Commands struct {
	mapred    string
	streaming []string // the start of a command that submits a Streaming job
}

// FindCommands finds Hadoop's mapred command. That of Hadoop 2 has no "streaming", so there the jar is run.
func FindCommands() (Commands, error) {
	mapred := findCommand("mapred")
	if mapred == "" {
		return Commands{}, fault.BadInput("--engine yarn needs Hadoop's mapred command, which is neither on the PATH nor in $HADOOP_HOME/bin")
	}
	if script, _ := os.ReadFile(mapred); !bytes.Contains(script, []byte("streaming")) {
		if hadoop, jar := findCommand("hadoop"), findStreamingJar(mapred); hadoop != "" && jar != "" {
			return Commands{mapred, []string{hadoop, "jar", jar}}, nil
		}
	}
	return Commands{mapred, []string{mapred, "streaming"}}, nil
}

func homes() (dirs []string) {
	for _, variable := range []string{"HADOOP_HOME", "HADOOP_MAPRED_HOME", "HADOOP_PREFIX"} {
		if home := os.Getenv(variable); home != "" {
			dirs = append(dirs, home)
		}
	}
	return dirs
}

func findCommand(name string) string {
	found, err := exec.LookPath(name)
	for _, home := range homes() {
		if err != nil {
			found, err = exec.LookPath(filepath.Join(home, "bin", name))
		}
	}
	if err != nil {
		return ""
	}
	return found
}

// findStreamingJar knows the layouts of Apache's archive and of Bigtop's packages.
func findStreamingJar(mapred string) string {
	mapred, _ = filepath.EvalSymlinks(mapred)
	for _, home := range append(homes(), filepath.Dir(filepath.Dir(mapred))) {
		for _, dir := range []string{"share/hadoop/tools/lib", ".", "lib/hadoop-mapreduce"} {
			if jars, _ := filepath.Glob(filepath.Join(home, dir, "hadoop-streaming*.jar")); len(jars) > 0 {
				return jars[0]
			}
		}
	}
	return ""
}
