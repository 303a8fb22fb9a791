// Package javaclient reaches files through Hadoop's own client, which runs in one Java process
// beside this one. That process starts when it is first needed, and ends with this one.
//
// A request is an operation, a prefix such as hdfs://nameservice, a path, a number and data. A
// reply is the name of an exception, or none, and data. Numbers are big-endian, and all else
// follows its length in four bytes.
package javaclient

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"kerf/hdfsio/internal/siteconf"
	"kerf/internal/fault"
)

// class is KerfFiles.java compiled for Java 8, so that neither building nor running kerf needs a
// Java compiler. "scripts/minidfs compile-client ." makes it, and a test checks that it is current.
//
//go:embed KerfFiles.class
var class []byte

const (
	className = "KerfFiles"
	readyLine = "kerf-files ready\n"
)

// A process answers one request at a time.
type process struct {
	confDir  string
	command  *exec.Cmd
	requests io.WriteCloser
	replies  *bufio.Reader
	stderr   tail

	mu    sync.Mutex
	ended atomic.Pointer[error]
}

var running struct {
	sync.Mutex
	*process
}

// Used reports whether this process has needed Hadoop's client.
func Used() bool {
	running.Lock()
	defer running.Unlock()
	return running.process != nil
}

func shared(conf *siteconf.Conf) (*process, error) {
	running.Lock()
	defer running.Unlock()
	if p := running.process; p != nil && p.confDir == conf.Dir && p.ended.Load() == nil {
		return p, nil
	} else if p != nil {
		p.mu.Lock()
		_ = p.end()
		p.mu.Unlock()
	}
	p, err := start(conf)
	if err == nil {
		running.process = p
	}
	return p, err
}

func start(conf *siteconf.Conf) (*process, error) {
	jar, err := writeJar()
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.Remove(jar) }()
	p := &process{confDir: conf.Dir}
	if p.command, err = command(conf, jar); err != nil {
		return nil, err
	}
	p.command.Stderr = &p.stderr
	requests, inErr := p.command.StdinPipe()
	replies, outErr := p.command.StdoutPipe()
	if err := cmp.Or(inErr, outErr, p.command.Start()); err != nil {
		return nil, fmt.Errorf("Hadoop's client cannot be started: %w", err) //nolint:staticcheck // a proper name
	}
	p.requests, p.replies = requests, bufio.NewReader(replies)
	for line := ""; line != readyLine; { // a site's launcher may print something first
		if line, err = p.replies.ReadString('\n'); err != nil {
			return nil, p.end()
		}
	}
	return p, nil
}

// command runs the class as Hadoop runs a user's. A task has Hadoop's jars on its CLASSPATH, and
// perhaps no hadoop command.
func command(conf *siteconf.Conf, jar string) (*exec.Cmd, error) {
	if siteconf.InStreamingTask() {
		here, err := os.Getwd()
		options := append(taskOptions(conf), "-cp", jar+":"+os.Getenv("CLASSPATH"), className, filepath.Join(here, "job.xml"))
		cmd := exec.Command(filepath.Join(os.Getenv("JAVA_HOME"), "bin", "java"), options...)
		cmd.Env = append(os.Environ(), "HADOOP_USER_NAME="+conf.User())
		return cmd, err
	}
	for _, name := range []string{"hadoop", filepath.Join(cmp.Or(os.Getenv("HADOOP_HOME"), "/usr"), "bin", "hadoop")} {
		if hadoop, err := exec.LookPath(name); err == nil {
			return exec.Command(hadoop, "jar", jar, className), nil
		}
	}
	return nil, fault.BadInput("Hadoop's client is needed, but the hadoop command is neither on the PATH nor in $HADOOP_HOME/bin")
}

// taskOptions makes a small JVM, with the properties that the site gives a task's, such as where krb5.conf is.
func taskOptions(conf *siteconf.Conf) []string {
	options := []string{"-Xmx128m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:CompressedClassSpaceSize=64m", "-XX:ReservedCodeCacheSize=32m"}
	for _, option := range strings.Fields(conf.Get("mapreduce.admin.map.child.java.opts") + " " + conf.Get("mapreduce.map.java.opts")) {
		if strings.HasPrefix(option, "-D") || strings.HasPrefix(option, "--add-") && strings.Contains(option, "=") {
			options = append(options, option)
		}
	}
	return options
}

func writeJar() (string, error) {
	file, err := os.CreateTemp("", "kerf-files-*.jar")
	if err != nil {
		return "", err
	}
	jar := zip.NewWriter(file)
	member, err := jar.Create(className + ".class")
	if err == nil {
		_, err = member.Write(class)
	}
	if err = cmp.Or(err, jar.Close(), file.Close()); err != nil {
		_ = os.Remove(file.Name())
	}
	return file.Name(), err
}

// end waits for the process to exit, and returns the error of all further calls.
func (p *process) end() error {
	if p.ended.Load() == nil {
		_ = p.requests.Close()
		_ = p.command.Wait()
		p.ended.Store(new(fmt.Errorf("Hadoop's client has ended (%v): %s", p.command.ProcessState, bytes.TrimSpace(p.stderr)))) //nolint:staticcheck // a proper name
	}
	return *p.ended.Load()
}

func (p *process) call(operation, prefix, path string, number int64, data []byte) ([]byte, error) {
	request := appendSized(appendSized(appendSized(nil, operation), prefix), path)
	request = appendSized(binary.BigEndian.AppendUint64(request, uint64(number)), data)
	p.mu.Lock()
	defer p.mu.Unlock()
	if _, err := p.requests.Write(request); err != nil {
		return nil, p.end()
	}
	exception, headErr := readSized(p.replies)
	reply, err := readSized(p.replies)
	switch {
	case headErr != nil || err != nil:
		return nil, p.end()
	case len(exception) > 0:
		return nil, explain(string(exception), string(reply))
	}
	return reply, nil
}

func appendSized[T string | []byte](message []byte, value T) []byte {
	return append(binary.BigEndian.AppendUint32(message, uint32(len(value))), value...)
}

func readSized(r io.Reader) ([]byte, error) {
	var length uint32
	if err := binary.Read(r, binary.BigEndian, &length); err != nil {
		return nil, err
	}
	value := make([]byte, length)
	_, err := io.ReadFull(r, value)
	return value, err
}

func explain(exception, text string) error {
	text, _, _ = strings.Cut(text, "\n")
	switch {
	case exception == "FileNotFoundException":
		return fs.ErrNotExist
	case exception == "FileAlreadyExistsException" || strings.Contains(text, "is already the current lease holder"):
		return fs.ErrExist
	case exception == "AccessControlException" || exception == "AccessDeniedException" || exception == "AuthorizationException":
		return fmt.Errorf("%w: %s", fs.ErrPermission, text)
	case exception == "UnsupportedFileSystemException" || exception == "NoClassDefFoundError" || strings.Contains(text, "ClassNotFoundException"):
		return fault.BadInput("Hadoop's client has no connector for it; add one to HADOOP_CLASSPATH (%s)", text)
	}
	return errors.New("Hadoop's client says: " + text + " (" + exception + ")")
}

// A tail keeps the last bytes that were written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	const kept = 600
	*t = append(*t, p...)
	*t = (*t)[max(0, len(*t)-kept):]
	return len(p), nil
}
