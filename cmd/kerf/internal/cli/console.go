package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/term"

	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/pipeline"
)

const (
	redrawEvery = 100 * time.Millisecond
	// In a log, a stage that runs this long gets a further line, to show that it lives.
	remindEvery = 30 * time.Second
	barCells    = 20
	clearLine   = "\r\x1b[K"
)

// A console is where a command speaks: results to standard output, all else to standard error.
type console struct {
	stdout, stderr io.Writer
	json, quiet    bool

	columns int // of the terminal on standard error, or 0 if there is none
	started time.Time

	mu       sync.Mutex
	stages   []string // those that a log has named
	shown    time.Time
	barDrawn bool
}

func newConsole(stdout io.Writer, stderr *os.File) *console {
	c := &console{stdout: pipeWriter{stdout}, stderr: stderr, started: time.Now()}
	if columns, _, err := term.GetSize(int(stderr.Fd())); err == nil && os.Getenv("TERM") != "dumb" {
		if c.columns = columns; columns == 0 {
			c.columns = 80
		}
	}
	return c
}

// print writes text to standard output, whatever the flags say.
func (c *console) print(text string) error {
	c.clearBar()
	_, err := io.WriteString(c.stdout, text)
	return err
}

// summarize ends a run that wrote its work elsewhere. It prints the summary's text unless --quiet.
// With --json it prints the summary's JSON, and the text goes to standard error.
func (c *console) summarize(summary fmt.Stringer) (err error) {
	switch {
	case c.json:
		c.say(strings.TrimSuffix(summary.String(), "\n"))
		err = c.printJSON(summary)
	case !c.quiet:
		err = c.print(printable(summary.String()))
	}
	if errors.Is(err, errClosedPipe) {
		return nil // the work is done, though nobody reads of it
	}
	return err
}

// answer ends a command whose figures are its work, so --quiet does not hold them back.
func (c *console) answer(figures fmt.Stringer) error {
	if c.json {
		return c.printJSON(figures)
	}
	return c.print(printable(figures.String()))
}

// checkStdoutFree refuses --json where a command's data would go to standard output as well.
func (c *console) checkStdoutFree(output string) error {
	if c.json && location.IsStdout(output) {
		return fault.BadInput("--json needs standard output for itself; send the data elsewhere with -o")
	}
	return nil
}

func (c *console) printJSON(value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return c.print(string(data) + "\n")
}

// say writes a line to standard error unless --quiet.
func (c *console) say(line string) {
	if !c.quiet {
		c.warn(line)
	}
}

// warn writes a line to standard error, whatever the flags say.
func (c *console) warn(line string) {
	c.clearBar()
	_, _ = fmt.Fprintln(c.stderr, printable(line))
}

func (c *console) clearBar() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.barDrawn {
		_, _ = io.WriteString(c.stderr, clearLine)
		c.barDrawn = false
	}
}

// progress shows a run's events: as a bar on a terminal, and as a line a stage elsewhere.
func (c *console) progress(event pipeline.Event) {
	if event.Warning {
		c.warn("kerf: " + event.Notice)
		return
	}
	if event.Notice != "" {
		c.say("kerf: " + event.Notice)
		return
	}
	if c.quiet {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	line := fmt.Sprintf("%6.1f s  %s", now.Sub(c.started).Seconds(), event.Stage)
	switch {
	case c.columns > 0 && now.Sub(c.shown) >= redrawEvery:
		line += bar(event)
		_, _ = io.WriteString(c.stderr, clearLine+line[:min(len(line), c.columns-1)])
		c.barDrawn = true
	case c.columns == 0 && (!slices.Contains(c.stages, event.Stage) || now.Sub(c.shown) >= remindEvery):
		_, _ = fmt.Fprintln(c.stderr, line+bar(event))
		c.stages = append(c.stages, event.Stage)
	default:
		return
	}
	c.shown = now
}

func bar(event pipeline.Event) string {
	if event.Total == 0 {
		return ""
	}
	filled := min(barCells, barCells*event.Done/event.Total)
	return fmt.Sprintf("  [%-*s] %s %d/%d", barCells, strings.Repeat("=", filled), event.Job, event.Done, event.Total)
}

// printable keeps an id or a path from sending commands to the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
