package cli

import (
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"
)

// errClosedPipe says that the reader of standard output has gone, as head does.
var errClosedPipe = errors.New("standard output was closed")

// surviveClosedPipes makes a write to a closed pipe fail, where it would kill the process before
// it could commit or clean up. Ignoring the signal would do that too, but children would inherit it.
func surviveClosedPipes() { signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) }

// pipeWriter tells a closed standard output from a broken connection, which has the same errno.
type pipeWriter struct{ io.Writer }

func (w pipeWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if errors.Is(err, syscall.EPIPE) {
		err = errClosedPipe
	}
	return n, err
}
