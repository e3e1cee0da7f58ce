package app

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/samber/lo"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

// commandLine is the user's words, rearranged as COMMAND FLAG... -- ARGUMENT...,
// because urfave/cli takes every word after the first argument for another.
type commandLine struct {
	words []string
	flags []givenFlag
}

// givenFlag is a flag's main name, and the one word that sets it.
type givenFlag struct{ name, word string }

// among returns the flags given that are among those declared.
func (l commandLine) among(declared []cli.Flag) []givenFlag {
	names := namesOf(declared, mainName)
	return lo.Filter(l.flags, func(given givenFlag, _ int) bool { return slices.Contains(names, given.name) })
}

// firstOf returns the name of the first flag given that is among those declared, or "".
func (l commandLine) firstOf(declared []cli.Flag) string {
	return lo.FirstOrEmpty(l.among(declared)).name
}

// wordsOf returns the words that set any of the declared flags.
func (l commandLine) wordsOf(declared []cli.Flag) []string {
	return namesOf(l.among(declared), func(given givenFlag) string { return given.word })
}

// parseLine refuses what would otherwise be dropped unseen, such as a repeated flag.
func parseLine(app *cli.App, args []string) (commandLine, error) {
	switch {
	case len(args) == 0:
		return commandLine{words: []string{"--help"}}, nil
	case slices.Contains([]string{"help", "h", "-h", "-help", "--help", "-v", "--version"}, args[0]):
		return commandLine{words: args}, nil
	case slices.Equal(args, []string{"version"}):
		return commandLine{words: []string{"--version"}}, nil
	}
	at, err := findCommand(app, args)
	if err != nil {
		return commandLine{}, err
	}
	command := app.Command(args[at])
	line := commandLine{words: []string{command.Name}}
	var arguments []string
	for rest := slices.Delete(slices.Clone(args), at, at+1); len(rest) > 0; {
		name, _ := flagName(rest[0])
		switch {
		case rest[0] == "--":
			arguments, rest = append(arguments, rest[1:]...), nil
		case name == "":
			arguments, rest = append(arguments, rest[0]), rest[1:]
		case name == "h" || name == "help":
			return commandLine{words: []string{command.Name, "--help"}}, nil
		default:
			if rest, err = line.takeFlag(command, rest); err != nil {
				return line, err
			}
		}
	}
	if runtime.GOOS == "windows" && slices.Contains(pathCommands, command.Name) {
		arguments, err = expandWildcards(arguments)
	}
	line.words = slices.Concat(line.words, []string{"--"}, arguments)
	return line, err
}

// pathCommands are those whose arguments are paths.
var pathCommands = []string{"segment", "scan", "compare", "merge", "report"}

// expandWildcards does for Windows, whose shells leave it to each program, what a shell does elsewhere.
func expandWildcards(paths []string) ([]string, error) {
	return lo.FlatMapErr(paths, func(path string, _ int) ([]string, error) {
		volume := filepath.VolumeName(path) // It may hold a question mark, as in \\?\C:.
		first := strings.IndexAny(path[len(volume):], "*?")
		if first < 0 {
			return []string{path}, nil
		}
		folder, _ := filepath.Split(path[:len(volume)+first])
		matches, _ := filepath.Glob(filepath.Clean(windowsPattern(folder, path[len(folder):]))) // The pattern is valid.
		matches = slices.DeleteFunc(matches, func(match string) bool { return isHidden(match) && !isHidden(path) })
		if len(matches) == 0 {
			return nil, fmt.Errorf("no file matches %s; check the folder and the pattern", path)
		}
		return matches, nil
	})
}

var letter = regexp.MustCompile(`\pL`)

// windowsPattern has [filepath.Glob] match names in a folder as Windows does:
// in any case, and with brackets as plain text.
func windowsPattern(folder, names string) string {
	plain := strings.NewReplacer("[", "[[]").Replace
	return plain(folder) + letter.ReplaceAllStringFunc(plain(names), func(l string) string {
		return "[" + strings.ToLower(l) + strings.ToUpper(l) + "]"
	})
}

func isHidden(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }

// takeFlag moves the first word, and its value if that is the next, into the line.
func (l *commandLine) takeFlag(command *cli.Command, words []string) (rest []string, _ error) {
	word, rest := words[0], words[1:]
	name, hasValue := flagName(word)
	flag := findFlag(command, name)
	_, repeatable := flag.(*cli.StringSliceFlag)
	switch {
	case flag == nil:
		flags := flagsOf(command)
		cure := cmp.Or(advice.Suggest("--"+name, flags), "; its flags are "+strings.Join(flags, " "))
		return nil, fmt.Errorf("%s has no flag --%s%s", command.Name, name, cure)
	case l.firstOf([]cli.Flag{flag}) != "" && !repeatable:
		return nil, fmt.Errorf("--%s is given twice; give it once", name)
	case takesValue(flag) && !hasValue:
		if next, _ := flagName(lo.FirstOrEmpty(rest)); len(rest) == 0 || findFlag(command, next) != nil {
			return nil, fmt.Errorf("--%s needs a value; if the value starts with a dash, write --%[1]s=VALUE", name)
		}
		word, rest = word+"="+rest[0], rest[1:]
	}
	if strings.Index(word, "=") == len(word)-1 {
		return nil, fmt.Errorf("--%s is empty; give it a value or leave it out", name)
	}
	l.words, l.flags = append(l.words, word), append(l.flags, givenFlag{mainName(flag), word})
	return rest, nil
}

// findCommand returns the index of the first word that is no flag and no flag's value.
func findCommand(app *cli.App, args []string) (int, error) {
	for i := 0; i < len(args); i++ {
		name, hasValue := flagName(args[i])
		needsValue := func(c *cli.Command) bool { return takesValue(findFlag(c, name)) }
		switch {
		case name == "" && app.Command(args[i]) == nil:
			return 0, advice.Unknown("command", args[i], namesOf(app.Commands, commandName))
		case name == "":
			return i, nil
		case !hasValue && slices.ContainsFunc(app.Commands, needsValue):
			i++
		}
	}
	return 0, fmt.Errorf("no command given; see %s --help", app.Name)
}

// flagName returns "" for a word that is not a flag.
func flagName(word string) (name string, hasValue bool) {
	if !strings.HasPrefix(word, "-") {
		return "", false
	}
	name, _, hasValue = strings.Cut(strings.TrimPrefix(word[1:], "-"), "=")
	return name, hasValue
}

// rawValue returns the last value that a flag has among words that may not parse, or "".
func rawValue(args []string, flag string) (value string) {
	for i, word := range args {
		if name, hasValue := flagName(word); name == flag && hasValue {
			_, value, _ = strings.Cut(word, "=")
		} else if name == flag && i+1 < len(args) && !strings.HasPrefix(args[i+1], "-") {
			value = args[i+1]
		}
	}
	return value
}

func findFlag(command *cli.Command, name string) cli.Flag {
	return lo.FindOrElse(command.Flags, nil, func(flag cli.Flag) bool { return slices.Contains(flag.Names(), name) })
}

func takesValue(flag cli.Flag) bool {
	f, ok := flag.(cli.DocGenerationFlag)
	return ok && f.TakesValue()
}

func mainName(flag cli.Flag) string { return flag.Names()[0] }

func commandName(c *cli.Command) string { return c.Name }

func flagsOf(command *cli.Command) []string {
	return namesOf(command.VisibleFlags(), func(flag cli.Flag) string { return "--" + mainName(flag) })
}
