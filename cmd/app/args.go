package app

import (
	"fmt"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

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

func (g givenFlag) isAmong(declared []cli.Flag) bool {
	return slices.ContainsFunc(declared, func(flag cli.Flag) bool { return flag.Names()[0] == g.name })
}

// firstOf returns the name of the first flag given that is among those declared, or "".
func (l commandLine) firstOf(declared []cli.Flag) string {
	for _, given := range l.flags {
		if given.isAmong(declared) {
			return given.name
		}
	}
	return ""
}

// wordsOf returns the words that set any of the declared flags.
func (l commandLine) wordsOf(declared []cli.Flag) []string {
	var words []string
	for _, given := range l.flags {
		if given.isAmong(declared) {
			words = append(words, given.word)
		}
	}
	return words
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
	var expanded []string
	for _, path := range paths {
		volume := filepath.VolumeName(path) // It may hold a question mark, as in \\?\C:.
		first := strings.IndexAny(path[len(volume):], "*?")
		if first < 0 {
			expanded = append(expanded, path)
			continue
		}
		folder, _ := filepath.Split(path[:len(volume)+first])
		matches, _ := filepath.Glob(filepath.Clean(windowsPattern(folder, path[len(folder):]))) // The pattern is valid.
		matches = slices.DeleteFunc(matches, func(match string) bool { return isHidden(match) && !isHidden(path) })
		if len(matches) == 0 {
			return nil, fmt.Errorf("no file matches %s; check the folder and the pattern", path)
		}
		expanded = append(expanded, matches...)
	}
	return expanded, nil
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
	switch {
	case flag == nil:
		return nil, unknownFlag(command, name)
	case l.firstOf([]cli.Flag{flag}) != "" && !repeatable(flag):
		return nil, fmt.Errorf("--%s is given twice; give it once", name)
	case takesValue(flag) && !hasValue:
		if len(rest) == 0 || isFlagOf(command, rest[0]) {
			return nil, fmt.Errorf("--%s needs a value; if the value starts with a dash, write --%[1]s=VALUE", name)
		}
		word, rest = word+"="+rest[0], rest[1:]
	}
	if strings.Index(word, "=") == len(word)-1 {
		return nil, fmt.Errorf("--%s is empty; give it a value or leave it out", name)
	}
	l.words, l.flags = append(l.words, word), append(l.flags, givenFlag{flag.Names()[0], word})
	return rest, nil
}

// findCommand returns the index of the first word that is no flag and no flag's value.
func findCommand(app *cli.App, args []string) (int, error) {
	for i := 0; i < len(args); i++ {
		name, hasValue := flagName(args[i])
		if name == "" {
			if app.Command(args[i]) == nil {
				return 0, advice.Unknown("command", args[i], namesOf(app.Commands, commandName))
			}
			return i, nil
		}
		if !hasValue &&
			slices.ContainsFunc(app.Commands, func(c *cli.Command) bool { return takesValue(findFlag(c, name)) }) {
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
	for _, flag := range command.Flags {
		if slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

func isFlagOf(command *cli.Command, word string) bool {
	name, _ := flagName(word)
	return findFlag(command, name) != nil
}

func takesValue(flag cli.Flag) bool {
	f, ok := flag.(cli.DocGenerationFlag)
	return ok && f.TakesValue()
}

func repeatable(flag cli.Flag) bool {
	f, ok := flag.(cli.DocGenerationSliceFlag)
	return ok && f.IsSliceFlag()
}

func commandName(c *cli.Command) string { return c.Name }

func flagsOf(command *cli.Command) []string {
	return namesOf(command.VisibleFlags(), func(flag cli.Flag) string { return "--" + flag.Names()[0] })
}

func unknownFlag(command *cli.Command, name string) error {
	flags := flagsOf(command)
	if suggestion := advice.Suggest("--"+name, flags); suggestion != "" {
		return fmt.Errorf("%s has no flag --%s%s", command.Name, name, suggestion)
	}
	return fmt.Errorf("%s has no flag --%s; its flags are %s", command.Name, name, strings.Join(flags, " "))
}
