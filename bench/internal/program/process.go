package program

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

var errTimeLimit = errors.New("time limit")

// execute runs a program to its end, with its logs in the workspace. With a limit
// above 0, it is stopped once the count of its outputs has not risen for that long.
// No process that it started outlives the call.
func execute(ctx context.Context, words []string, w workspace, limit time.Duration, outputs func() int) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	stdout, stdoutErr := os.Create(w.path(stdoutFile))
	stderr, stderrErr := os.Create(w.path(stderrFile))
	defer stdout.Close()
	defer stderr.Close()
	if err := cmp.Or(stdoutErr, stderrErr); err != nil {
		return err
	}

	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Stdout, command.Stderr = stdout, stderr
	// Python would hold back what it prints to a file, and lose it if it is stopped.
	command.Env = append([]string{"PYTHONUNBUFFERED=1"}, os.Environ()...)

	// Linux ties a child's life to the thread that started it, so that must stay.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	killGroup, err := startGroup(command)
	if err != nil {
		return fmt.Errorf("the program cannot start: %w", err)
	}
	if limit > 0 {
		go func() { stop(waitForStall(ctx, limit, outputs)) }()
	}
	err = command.Wait()
	killGroup()
	switch {
	case err == nil:
		return nil
	case errors.Is(context.Cause(ctx), errTimeLimit):
		return advice.Errorf("the program wrote no new output within its %w of %v, and was stopped; "+
			"mend it, or raise %v", errTimeLimit, limit, advice.Name("timeout"))
	}
	return fmt.Errorf("the program failed (%w)", err)
}

// waitForStall returns errTimeLimit once the count has stood still for the limit.
func waitForStall(ctx context.Context, limit time.Duration, count func() int) error {
	most, lastRise := 0, time.Now()
	for time.Since(lastRise) < limit {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(max(limit/20, time.Millisecond)):
		}
		if now := count(); now > most {
			most, lastRise = now, time.Now()
		}
	}
	return errTimeLimit
}

// log is the end of one of a program's two streams. Neither goes to ours, which hold the results.
type log struct {
	stream, file string
	text         []byte
}

const stdoutFile, stderrFile = "stdout.txt", "stderr.txt"

// readLogs returns the logs in a workspace, or the last megabyte of one that is longer.
func readLogs(w workspace) []log {
	const mostBytes = 1 << 20
	logs := []log{{stream: "standard output", file: stdoutFile}, {stream: "standard error", file: stderrFile}}
	for i := range logs {
		file, err := os.Open(w.path(logs[i].file))
		if err != nil {
			continue
		}
		_, _ = file.Seek(-mostBytes, io.SeekEnd) // A shorter file is read from its start.
		logs[i].text, _ = io.ReadAll(io.LimitReader(file, mostBytes))
		file.Close()
	}
	return logs
}

// addTo adds the log's last lines to an error. A progress bar's carriage returns end lines too.
func (l log) addTo(err error) error {
	const mostBytes, mostLines = 2000, 12
	end := strings.ToValidUTF8(string(l.text[max(len(l.text)-mostBytes, 0):]), "?")
	lines := strings.FieldsFunc(end, func(r rune) bool { return r == '\n' || r == '\r' })
	if len(lines) == 0 {
		return err
	}
	lines = lines[max(len(lines)-mostLines, 0):]
	return fmt.Errorf("%w\nits %s ends:\n  %s", err, l.stream, strings.Join(lines, "\n  "))
}
