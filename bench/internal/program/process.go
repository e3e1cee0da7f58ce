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
	"sync"
	"time"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

var errTimeLimit = errors.New("time limit")

// execute runs the program to its end, with its logs in the workspace. Its whole process group ends with it.
func (a *attempt) execute(ctx context.Context) error {
	var watcher sync.WaitGroup
	defer watcher.Wait()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	stdout, stdoutErr := os.Create(a.path(stdoutFile))
	stderr, stderrErr := os.Create(a.path(stderrFile))
	defer stdout.Close()
	defer stderr.Close()
	if err := cmp.Or(stdoutErr, stderrErr); err != nil {
		return err
	}

	words := a.run.wordsIn(a.workspace, a.run.stem(a.given[0]))
	command := exec.CommandContext(context.WithoutCancel(ctx), words[0], words[1:]...)
	// Hiding that the logs are files has them fed through pipes. The program's
	// children inherit those, so Wait can tell whether any outlives the program.
	command.Stdout, command.Stderr = io.MultiWriter(stdout), io.MultiWriter(stderr)
	command.WaitDelay = 2 * time.Second
	// Python would hold back what it prints to a file, and lose it if it is stopped.
	command.Env = append([]string{"PYTHONUNBUFFERED=1"}, os.Environ()...)

	// Linux ties a child's life to the thread that started it, so that must stay.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	killGroup, err := startGroup(command)
	if err != nil {
		return fmt.Errorf("the program cannot start: %w", err)
	}
	end := sync.OnceFunc(func() {
		killGroup()
		_ = command.Process.Kill() // Windows may have kept it out of the group.
	})
	defer end()
	noteClosed := sync.OnceFunc(a.noteClosed)
	watcher.Go(func() { stop(a.watch(ctx)) })
	callOffStop := context.AfterFunc(ctx, func() {
		noteClosed()
		end()
	})
	err = command.Wait()
	// On Windows, a program that was stopped exits with 0 too.
	if wasStopped := !callOffStop(); !wasStopped && command.ProcessState.Success() {
		if a.leftRunning = errors.Is(err, exec.ErrWaitDelay); a.leftRunning {
			a.run.warn("%s ended, but left a process running, which was stopped. If that was still writing, "+
				"the output is incomplete; let the program wait for its children", a.run.Name)
		}
		return nil
	}
	noteClosed() // The children of a program that crashed may still be writing.
	if errors.Is(context.Cause(ctx), errTimeLimit) {
		return advice.Errorf("the program wrote no new output within its %w of %v, and was stopped; "+
			"mend it, or raise %v", errTimeLimit, a.run.Timeout, advice.Name("timeout"))
	}
	return fmt.Errorf("the program failed (%w)", cmp.Or(err, ctx.Err()))
}

// watch samples the outputs while the program runs. It returns errTimeLimit
// once the count of files has stood still for the time limit, if there is one.
func (a *attempt) watch(ctx context.Context) error {
	const shortestPause = 20 * time.Millisecond
	most, lastRise, pause := 0, time.Now(), shortestPause
	for a.run.Timeout <= 0 || time.Since(lastRise) < a.run.Timeout {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		start := time.Now()
		written := a.listOutput()
		a.takeSample(written)
		// However many files there are, watching takes about a twentieth of one core. One slow look only doubles the pause.
		pause = max(shortestPause, min(20*time.Since(start), 2*pause))
		if files := len(lo.Flatten(lo.Values(written))); files > most {
			most, lastRise = files, time.Now()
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
