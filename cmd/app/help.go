package app

import (
	"cmp"
	_ "embed"
	"regexp"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/samber/lo"
	"github.com/urfave/cli/v2"
)

// helpArchive has a part for each command, and one that explains the methods' parameters.
//
//go:embed help.txtar
var helpArchive []byte

var helpParts = txtar.Parse(helpArchive).Files

func helpPart(name string) string {
	part, _ := lo.Find(helpParts, func(f txtar.File) bool { return f.Name == name })
	return string(part.Data)
}

// meaningOf says what a method's parameter does. A word in backquotes stands for its value.
func meaningOf(method, parameter string) string {
	for line := range strings.Lines(helpPart("parameters")) {
		if name, meaning, _ := strings.Cut(line, ": "); name == parameter || name == method+" "+parameter {
			return strings.TrimSpace(meaning)
		}
	}
	return ""
}

const commonHeading, pottsCategory = "Common flags:", "the Potts model"

var repetition = regexp.MustCompile(` \[ -.* \]\t`)

// helpFor returns a command's examples and description, then the flags that its part
// of the archive lists as common, and then the others by category.
func helpFor(program string, command *cli.Command) string {
	text, commonNames, _ := strings.Cut(helpPart(command.Name), commonHeading)
	text = strings.ReplaceAll(text, " pottsbench ", " "+program+" ")
	section := func(heading string, flags []cli.Flag) {
		text += heading + "\n"
		for _, flag := range flags {
			text += "  " + repetition.ReplaceAllString(flag.String(), " ...\t") + "\n"
		}
		text += "\n"
	}
	var common []cli.Flag
	for name := range strings.FieldsSeq(commonNames) {
		common = append(common, findFlag(command, name))
	}
	if len(common) > 0 {
		section(commonHeading, common)
	}
	categoryOf := func(flag cli.Flag) string { return flag.(cli.CategorizableFlag).GetCategory() }
	groups := lo.PartitionBy(lo.Without(command.VisibleFlags(), common...), categoryOf)
	isPotts := func(group []cli.Flag, _ int) bool { return categoryOf(group[0]) == pottsCategory }
	potts, others := lo.FilterReject(groups, isPotts) // They are many, and few users need them.
	for _, flags := range slices.Concat(others, potts) {
		section("More flags, for "+cmp.Or(categoryOf(flags[0]), "output and work")+":", flags)
	}
	return text
}
