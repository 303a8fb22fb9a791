// Package owner names the process that holds a lock or a work directory, so that a later process
// can tell whether it has died.
package owner

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// A Token is unique to one claim by one process. It is safe in a file's name.
type Token string

// NewToken returns a fresh token of this process: its machine, its pid, when it started, and chance.
func NewToken() Token {
	started, _ := processStart(os.Getpid())
	return Token(fmt.Sprintf("%s-%d-%s-%s", machine(), os.Getpid(), started, strings.ToLower(rand.Text()[:10])))
}

// Valid reports whether t has the shape of a token.
func (t Token) Valid() bool {
	_, _, _, ok := t.split()
	return ok
}

// Dead reports whether the token's process is known to have ended, which only its own machine can know.
func (t Token) Dead() bool {
	where, pid, started, ok := t.split()
	if !ok || where != machine() {
		return false
	}
	if errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) {
		return true
	}
	now, zombie := processStart(pid)
	return zombie || (now != unknownStart && started != unknownStart && now != started)
}

func (t Token) split() (where string, pid int, started string, ok bool) {
	fields := strings.Split(string(t), "-")
	if len(fields) != 4 {
		return "", 0, "", false
	}
	pid, err := strconv.Atoi(fields[1])
	return fields[0], pid, fields[2], err == nil && pid > 0
}

// machine names the space in which pids mean something. Containers may share a host name, and a
// reboot reuses pids; where the system does not tell these apart, the host name has to do.
var machine = sync.OnceValue(func() string {
	host, _ := os.Hostname()
	boot, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	pids, _ := os.Readlink("/proc/self/ns/pid")
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %s %s", host, boot, pids))
	return fmt.Sprintf("%x", sum[:5])
})

const unknownStart = "0"

// processStart returns when a process started, in the kernel's ticks, which tells it from a later
// one of the same pid; and whether it has ended and only waits to be reaped.
func processStart(pid int) (started string, zombie bool) {
	const stateField, startField = 0, 19 // counted from the end of the command's name
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	if len(fields) <= startField {
		return unknownStart, false
	}
	return fields[startField], fields[stateField] == "Z"
}
