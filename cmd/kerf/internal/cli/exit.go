package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"kerf/internal/fault"
)

// The exit codes. 75 is EX_TEMPFAIL of sysexits.h, and 141 is what a shell reports of SIGPIPE.
const (
	exitDone       = 0
	exitFailed     = 1
	exitBadInput   = 2
	exitUnbalanced = 3
	exitLocked     = 75
	exitClosedPipe = 141
)

// exit reports how a command ended and returns its exit code.
func (c *console) exit(err error) int {
	if err == nil {
		return exitDone
	}
	if errors.Is(err, errClosedPipe) {
		return exitClosedPipe
	}
	c.warn("kerf: " + err.Error())
	switch fault.KindOf(err) {
	case fault.KindBadInput:
		return exitBadInput
	case fault.KindUnbalanced:
		return exitUnbalanced
	case fault.KindLocked:
		return exitLocked
	default:
		return exitFailed
	}
}

// untilSignal returns a context that the first Ctrl-C or SIGTERM cancels, so that the run can
// clean up. A second signal ends the process at once.
func untilSignal(parent context.Context) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // nohup must keep working
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		defer signal.Stop(signals)
		select {
		case received := <-signals:
			cancel(fmt.Errorf("stopped by a signal (%v)", received))
		case <-ctx.Done():
		}
	}()
	return ctx, func() { cancel(nil) }
}
