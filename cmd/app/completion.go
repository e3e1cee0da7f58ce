package app

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/samber/lo"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// completeCommand is the hidden one that the scripts call with the words so far.
// It prints the names that the last could become.
const completeCommand = "__complete"

// completionScripts have PROGRAM for the program's name, and FUNCTION for a name that the shell can define.
//
//go:embed completion/script.*
var completionScripts embed.FS

var shells = []string{"bash", "zsh", "fish"}

func (s *session) completionCommand() *cli.Command {
	return s.command("completion", "print a script that completes names and flags in a shell", flagSet{},
		s.printCompletionScript)
}

var unsafeInProgramName = regexp.MustCompile(`[^\w.-]`)

func (s *session) printCompletionScript(args []string) error {
	if len(args) != 1 {
		return errors.New("completion takes one shell: " + strings.Join(shells, ", "))
	}
	shell, err := advice.Find("shell", args[0], shells, strings.ToLower)
	if err != nil {
		return err
	}
	script, _ := completionScripts.ReadFile("completion/script." + shell) // Each shell has one.
	program := unsafeInProgramName.ReplaceAllString(s.cli.Name, "_")
	// A checkout on Windows may have added carriage returns, which shells refuse.
	filler := strings.NewReplacer("PROGRAM", program, "FUNCTION", "_complete_"+program, "\r", "")
	_, err = filler.WriteString(s.stdout, string(script))
	return err
}

// complete fails if the word may be a path, which tells the shell to offer files too.
func (s *session) complete(words []string) error {
	// Bash makes three words of --add=NAME, and the other shells one.
	before, current := lo.Without(lo.DropRight(words, 1), "="), lo.LastOrEmpty(words)
	done := ""
	if name, hasValue := flagName(current); hasValue {
		before, done = append(before, "--"+name), current[:strings.Index(current, "=")+1]
	} else if current == "=" {
		current = ""
	}
	candidates := s.candidates(before, current)
	mayBePath := len(candidates) == 0
	if slices.Index(before, "eval") == 0 && before[len(before)-1] == "--truth" {
		candidates = s.valuesOf("dataset")
	}
	// Lists are split at commas, so only the last item is completed.
	done = cmp.Or(current[:strings.LastIndex(current, ",")+1], done)
	for _, candidate := range candidates {
		if strings.HasPrefix(done+candidate, current) {
			fmt.Fprintln(s.stdout, done+candidate)
		}
	}
	if mayBePath {
		return fmt.Errorf("%q may be a file's name", current)
	}
	return nil
}

func (s *session) candidates(before []string, current string) []string {
	if len(before) == 0 {
		return namesOf(s.cli.Commands, commandName)
	}
	command := s.cli.Command(before[0])
	if command == nil {
		return nil
	}
	name, hasValue := flagName(before[len(before)-1])
	switch {
	case takesValue(findFlag(command, name)) && !hasValue:
		return s.valuesOf(name)
	case strings.HasPrefix(current, "-"):
		return flagsOf(command)
	}
	switch command.Name {
	case "run", "check":
		return namesOf(s.experiments, experimentName)
	case "list":
		return s.listable()
	case "fetch":
		return datasets.Downloads()
	case "completion":
		return shells
	}
	return nil
}

func (s *session) valuesOf(flag string) []string {
	switch flag {
	case "add", "method", "methods":
		return namesOf(s.methods, methodName)
	case "dataset":
		return namesOf(datasets.Catalog(), datasets.Dataset.String)
	case "recipe":
		return namesOf(bench.Recipes(), func(r bench.Recipe) string { return r.Name })
	case "measure", "measures":
		return measureNames()
	}
	return strings.Fields(fixedValues[flag])
}

var fixedValues = map[string]string{
	"format":     "table markdown csv latex tabular json",
	"split":      "train val test",
	"kind":       "boundaries labels masks ucm2 segs",
	"truth-kind": "boundaries labels masks classes",
	"close":      "potts learned",
	"void-rule":  "ignore background",
	"weights":    "color grey block fourier",
	"extractor":  "labels canny",
	"crop":       "nyud",
}
