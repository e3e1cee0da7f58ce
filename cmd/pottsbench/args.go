package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// flagsFirst rearranges a command line as COMMAND FLAG... -- ARGUMENT...,
// because urfave/cli takes every word after the first argument for another.
// It refuses what would otherwise be dropped unseen, such as a repeated flag.
func flagsFirst(app *cli.App, args []string) ([]string, error) {
	if len(args) == 0 {
		return []string{"--help"}, nil
	}
	if slices.Contains([]string{"help", "h", "-h", "-help", "--help", "-v", "--version"}, args[0]) {
		return args, nil
	}
	if slices.Equal(args, []string{"version"}) {
		return []string{"--version"}, nil
	}
	at, err := findCommand(app, args)
	if err != nil {
		return nil, err
	}
	command := app.Command(args[at])
	rest := slices.Delete(slices.Clone(args), at, at+1)
	var flags, arguments []string
	seen := map[cli.Flag]bool{}
	for len(rest) > 0 {
		word := rest[0]
		rest = rest[1:]
		if word == "--" {
			arguments = append(arguments, rest...)
			break
		}
		name, hasValue := flagName(word)
		if name == "" {
			arguments = append(arguments, word)
			continue
		}
		if name == "h" || name == "help" {
			return []string{command.Name, "--help"}, nil
		}
		flag := findFlag(command, name)
		switch {
		case flag == nil:
			return nil, unknownFlag(command, name)
		case seen[flag] && !repeatable(flag):
			return nil, fmt.Errorf("--%s is given twice; give it once", name)
		case takesValue(flag) && !hasValue:
			if len(rest) == 0 || isFlagOf(command, rest[0]) {
				return nil, fmt.Errorf("--%s needs a value; if the value starts with a dash, write --%[1]s=VALUE", name)
			}
			word += "=" + rest[0]
			rest = rest[1:]
		}
		if strings.Index(word, "=") == len(word)-1 {
			return nil, fmt.Errorf("--%s is empty; give it a value or leave it out", name)
		}
		seen[flag] = true
		flags = append(flags, word)
	}
	return slices.Concat([]string{command.Name}, flags, []string{"--"}, arguments), nil
}

// findCommand returns the index of the first word that is no flag and no flag's value.
func findCommand(app *cli.App, args []string) (int, error) {
	for i := 0; i < len(args); i++ {
		name, hasValue := flagName(args[i])
		if name == "" {
			if app.Command(args[i]) == nil {
				return 0, unknownCommand(app, args[i])
			}
			return i, nil
		}
		if !hasValue && slices.ContainsFunc(app.Commands, func(c *cli.Command) bool { return takesValue(findFlag(c, name)) }) {
			i++
		}
	}
	return 0, errors.New("no command given; see pottsbench --help")
}

// flagName returns "" for a word that is not a flag.
func flagName(word string) (name string, hasValue bool) {
	if !strings.HasPrefix(word, "-") {
		return "", false
	}
	name, _, hasValue = strings.Cut(strings.TrimPrefix(word[1:], "-"), "=")
	return name, hasValue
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

func unknownFlag(command *cli.Command, name string) error {
	var names []string
	for _, flag := range command.Flags {
		names = append(names, "--"+flag.Names()[0])
	}
	return fmt.Errorf("%s has no flag --%s; its flags are %s", command.Name, name, strings.Join(names, " "))
}

func unknownCommand(app *cli.App, name string) error {
	var names []string
	for _, command := range app.Commands {
		names = append(names, command.Name)
	}
	return fmt.Errorf("unknown command %q; the commands are %s", name, strings.Join(names, ", "))
}
