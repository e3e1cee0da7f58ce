// Package app is the pottsbench command line. A program of your own can add its
// experiments and methods, and so get every command for them:
//
//	func main() {
//		app.App{Methods: []configs.Method{{Name: "mine", Default: Mine{}}}}.Main()
//	}
//
// Each command reads its flags once, into a struct of options, and calls the
// libraries. docs/commands.md describes the commands.
package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/configs"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/reports"
)

// App is the command line, with what a program adds to the built-in experiments
// and methods. The zero value is the pottsbench command.
type App struct {
	// Name is the program's, in help and messages. It defaults to "pottsbench".
	Name string
	// One that has the name of a built-in takes its place.
	Experiments []bench.Experiment
	Methods     []configs.Method
}

// Main runs the process's command line, and exits.
func (a App) Main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// The first Ctrl-C stops in good order; a second kills.
	context.AfterFunc(ctx, stop)
	os.Exit(a.Run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// errCheckFailed marks the one kind of error that exits with 1.
var errCheckFailed = errors.New("check failed")

// Run runs one command line, without the program's name. It returns the exit
// code: 0 when done, 1 when a check failed, and 2 on any other error.
func (a App) Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	s := newSession(ctx, a, stdout, stderr)
	err := s.execute(args)
	if err == nil {
		return 0
	}
	message := advice.Explain(err).Spell(s.spell)
	if errors.Is(err, context.Canceled) {
		message = strings.ReplaceAll(message, context.Canceled.Error(), "interrupted")
	}
	for line := range strings.SplitSeq(message, "\n") {
		fmt.Fprintf(stderr, "%s: %s\n", s.cli.Name, reports.Printable(line))
	}
	if errors.Is(err, errCheckFailed) {
		return 1
	}
	s.reportCheckError(args, err, message)
	return 2
}

func (s *session) execute(args []string) error {
	if len(args) > 0 && args[0] == completeCommand {
		return s.complete(args[1:])
	}
	line, err := parseLine(s.cli, args)
	if err != nil {
		return err
	}
	s.line = line
	return s.cli.RunContext(s.ctx, slices.Concat([]string{s.cli.Name}, line.words))
}

// commands lists the commands in the order that help shows them.
func (s *session) commands() []*cli.Command {
	return []*cli.Command{
		s.listCommand(),
		s.fetchCommand(),
		s.runCommand(),
		s.segmentCommand(),
		s.evalCommand(),
		s.fitCommand(),
		s.scanCommand(),
		s.compareCommand(),
		s.checkCommand(),
		s.reportCommand(),
		s.mergeCommand(),
		s.cacheCommand(),
		s.completionCommand(),
	}
}
