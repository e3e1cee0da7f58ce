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
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/samber/lo"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/pool"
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
	markShard(args)
	line, err := parseLine(s.cli, args)
	if err != nil {
		return err
	}
	s.line = line
	// Only the command that runs needs its help. The command "help" may ask for any.
	for _, command := range s.cli.Commands {
		if running := s.runningCommand(); running == nil || running == command {
			command.CustomHelpTemplate = helpFor(s.cli.Name, command)
		}
	}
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

// session is one command line being run.
type session struct {
	ctx            context.Context
	stdout, stderr io.Writer
	cli            *cli.App
	line           commandLine

	experiments []bench.Experiment
	methods     []configs.Method

	sharedOptions
	// gateFiles are those of --baseline, --junit and --summary, once the gate is open.
	gateFiles []gateFile
	// verdict is that of a check, once there is one.
	verdict *bench.Verdict
}

// sharedOptions are those that several commands take. See flags.go.
type sharedOptions struct {
	data    string
	offline bool
	cache   string
	noCache bool
	workers int
	format  reports.Format
	out     string
	force   bool
}

func newSession(ctx context.Context, a App, stdout, stderr io.Writer) *session {
	s := &session{
		ctx: ctx, stdout: stdout, stderr: stderr, sharedOptions: sharedOptions{format: reports.Terminal},
		experiments: overlay(a.Experiments, configs.Experiments(), experimentName),
		methods:     overlay(a.Methods, configs.Methods(), methodName),
	}
	name := cmp.Or(a.Name, "pottsbench")
	s.cli = &cli.App{
		Name:                      name,
		HelpName:                  name,
		Usage:                     "run and score image segmenters",
		Description:               "Start with \"" + name + " run demo\". Each command's --help begins with examples.",
		Version:                   bench.Version(),
		Commands:                  s.commands(),
		Writer:                    stdout,
		ErrWriter:                 stderr,
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {},
	}
	for _, command := range s.cli.Commands {
		command.HideHelpCommand = true
		command.OnUsageError = func(_ *cli.Context, err error, _ bool) error {
			return fmt.Errorf("%w; see %s %s --help", err, name, command.Name)
		}
	}
	return s
}

// command makes a command whose action gets its arguments, and a context that holds --workers.
func (s *session) command(name, usage string, f flagSet, run func(args []string) error) *cli.Command {
	const maxWorkers = 4096
	action := func(c *cli.Context) error {
		if s.workers < 0 || s.workers > maxWorkers {
			return fmt.Errorf("--workers is %d; give 1 to %d, or 0 for all cores", s.workers, maxWorkers)
		}
		s.ctx = pool.WithWorkers(s.ctx, s.workers)
		return run(c.Args().Slice())
	}
	return &cli.Command{Name: name, Usage: usage, Flags: f.flags, Action: action}
}

// spell writes a library's option as the user of the running command would type it.
// It never offers a flag that this command lacks as if it had it.
func (s *session) spell(o advice.Option) string {
	flag := strings.TrimSpace("--" + o.Name + " " + o.Value)
	takesIt := func(c *cli.Command) bool { return c != nil && findFlag(c, o.Name) != nil }
	running := s.runningCommand()
	switch {
	case o.Name == "fetch":
		return s.quoteCommand("fetch", o.Value)
	case takesIt(running):
		return flag
	case !slices.ContainsFunc(s.cli.Commands, takesIt):
		return strings.TrimSuffix("the parameter "+o.Name+"="+o.Value, "=")
	case slices.Contains(downloadFlags, o.Name):
		return s.quoteCommand("fetch", flag+" DATASET")
	case running != nil && slices.Contains(resultReaders, running.Name) && takesIt(s.cli.Command("run")):
		return s.quoteCommand("run", flag)
	}
	return ""
}

// A cure may lie with an earlier command: with fetch, which brought the data, or
// with run, which made the results that the running command reads.
var (
	downloadFlags = []string{"url", "archive", "sha256"}
	resultReaders = []string{"compare", "merge", "report"}
)

// runningCommand is nil until the line has been parsed.
func (s *session) runningCommand() *cli.Command {
	if len(s.line.words) == 0 {
		return nil
	}
	return s.cli.Command(s.line.words[0])
}

func (s *session) quoteCommand(command, words string) string {
	return `"` + strings.TrimSpace(s.cli.Name+" "+command+" "+words) + `"`
}

func experimentName(e bench.Experiment) string { return e.Name }

func methodName(m configs.Method) string { return m.Name }

// overlay returns a program's own items and the built-in ones of other names, in order of name.
func overlay[T any](own, builtIn []T, nameOf func(T) string) []T {
	all := slices.Concat(own, builtIn)
	slices.SortStableFunc(all, func(a, b T) int { return cmp.Compare(nameOf(a), nameOf(b)) })
	return slices.CompactFunc(all, func(a, b T) bool { return nameOf(a) == nameOf(b) })
}

func namesOf[T any](items []T, nameOf func(T) string) []string {
	return lo.Map(items, func(item T, _ int) string { return nameOf(item) })
}

func (s *session) findExperiment(name string) (bench.Experiment, error) {
	return advice.Find("experiment", name, s.experiments, experimentName)
}

func (s *session) findMethod(name string) (configs.Method, error) {
	return advice.Find("method", name, s.methods, methodName)
}
