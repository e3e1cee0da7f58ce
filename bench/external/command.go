// Package external runs any other program as a method.
//
// A [Command] is a list of words, which no shell sees. Placeholders inside the
// words stand for the input, the output and the parameters:
//
//	{image}   one image, as a PNG file
//	{images}  a folder of such files, for a program that is slow to start
//	{out}     an empty folder
//	{NAME}    the value of the parameter NAME
//
// The program writes one file into {out} for each image, with the image's stem,
// in any form that [datasets.PredictionFormat] reads. A lone file for {image} may
// have any name. The stems are mere numbers, so the program learns no image's id.
package external

import (
	"errors"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/depend"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Command is a program to run on images. It satisfies bench.Method.
type Command struct {
	// Line is split into words once, by a POSIX shell's rules for quotes and
	// backslashes. Nothing else in it is special but the placeholders. On Windows
	// a backslash is plain text, unless it comes before a double quote.
	Line string `json:"command"`
	// Values gives each parameter's placeholder its text.
	Values map[string]string `json:"values,omitempty"`
	// Depends lists the files, folders and patterns that decide the output, but
	// that Line does not name: imported modules, say, or weights.
	Depends []string `json:"depends,omitempty"`
	// Timeout, if above 0, is the longest that the program may go without a new output.
	Timeout time.Duration `json:"timeout,omitempty"`
	// Copies is how many run at once. It defaults to the number of workers for
	// {image}, and to 1 for {images}.
	Copies int `json:"-"`
	// BatchSize is the most images in one {images} folder. By default each copy gets an even share.
	BatchSize int `json:"-"`
	// Format says how to read the output, and Suffix follows the stem in its name.
	Format datasets.PredictionFormat `json:"format,omitzero"`
	Suffix string                    `json:"suffix,omitempty"`
}

// The placeholders that are no parameters.
const (
	oneImage   = "image"
	manyImages = "images"
	outFolder  = "out"
)

// placeholder also matches the two forms that are none: {{NAME}}, which stands
// for the text {NAME}, and a shell's ${NAME}.
var placeholder = regexp.MustCompile(`\{\{[A-Za-z_][\w-]*\}\}|\$?\{[A-Za-z_][\w-]*\}`)

// substitute replaces placeholders in one pass, so a value is never searched for more.
func substitute(word string, value func(name string) string) string {
	return placeholder.ReplaceAllStringFunc(word, func(match string) string {
		inside := match[1 : len(match)-1]
		switch {
		case match[0] == '$':
			return match
		case inside[0] == '{':
			return inside
		}
		return value(inside)
	})
}

// placeholders lists the names in the line, each once, in their order there.
func (c Command) placeholders() []string {
	var names []string
	substitute(c.Line, func(name string) string {
		names = append(names, name)
		return ""
	})
	return lo.Uniq(names)
}

// Parameters lists the placeholders that need a value.
func (c Command) Parameters() []string {
	return lo.Without(c.placeholders(), oneImage, manyImages, outFolder)
}

// With returns a copy of the command in which a parameter has the value.
func (c Command) With(name, value string) Command {
	c.Values = lo.Assign(c.Values, map[string]string{name: value})
	return c
}

// Batched reports whether the program takes a folder of images at a time.
func (c Command) Batched() bool { return slices.Contains(c.placeholders(), manyImages) }

// words returns the words, with the values in place of their placeholders.
func (c Command) words() ([]string, error) {
	words, err := shellquote.Split(hideSeparators(c.Line))
	if err != nil {
		return nil, fmt.Errorf("the command cannot be split into words (%w); close its quotes", err)
	}
	if len(words) == 0 {
		return nil, errors.New("the command is empty; write one such as: python3 seg.py {image} {out}")
	}
	for i, word := range words {
		word = strings.ReplaceAll(word, plainBackslash, `\`)
		words[i] = substitute(word, func(name string) string { return c.Values[name] })
	}
	return words, nil
}

// plainBackslash stands for a backslash that escapes nothing. No argument can hold this byte.
const plainBackslash = "\x00"

var backslashes = regexp.MustCompile(`\\+"?`)

// hideSeparators keeps the backslashes of a Windows path from being read as escapes.
// Those before a double quote still are, as they are for Windows' own programs.
func hideSeparators(line string) string {
	if runtime.GOOS != "windows" {
		return line
	}
	return backslashes.ReplaceAllStringFunc(line, func(run string) string {
		if strings.HasSuffix(run, `"`) {
			return run
		}
		return strings.Repeat(plainBackslash, len(run))
	})
}

const mostCopies = 4096

// Validate reports a command that cannot run.
func (c Command) Validate() error {
	words, err := c.words()
	if err != nil {
		return err
	}
	err = errors.Join(c.validatePlaceholders(), refuseShellSyntax(c.Line), refuseWindowsPaths(c.Line),
		c.Format.Validate())
	switch _, unfit := exec.LookPath(words[0]); {
	case err != nil:
		return err
	case c.Timeout < 0:
		return advice.Errorf("%v is %v; give a time above 0", advice.Name("timeout"), c.Timeout)
	case c.Copies < 0 || c.Copies > mostCopies || c.BatchSize < 0:
		return advice.Errorf("%v must be from 1 to %d, and %v above 0",
			advice.Name("copies"), mostCopies, advice.Name("batch-size"))
	case errors.Is(unfit, exec.ErrDot):
		return fmt.Errorf("the command cannot start: %w; write .%c%s", unfit, filepath.Separator, words[0])
	case unfit != nil:
		return fmt.Errorf("the command cannot start: %w; name an executable file, or put its interpreter first", unfit)
	}
	_, err = c.dependencies()
	return err
}

func (c Command) validatePlaceholders() error {
	names := c.placeholders()
	unset, unused := lo.Difference(c.Parameters(), slices.Sorted(maps.Keys(c.Values)))
	switch {
	case slices.Contains(names, oneImage) == slices.Contains(names, manyImages):
		return errors.New("the command needs one of {image}, for an image at a time, and {images}, " +
			"for a folder of them")
	case !slices.Contains(names, outFolder):
		return errors.New("the command needs {out}, the folder that it writes to")
	case len(unset) > 0:
		return advice.Errorf("the command's {%s} has no value; use %v or %v, or write {{%[1]s}} for the text itself",
			unset[0], advice.Set("set", unset[0]+"=VALUE"), advice.Set("vary", unset[0]+"=A,B"))
	case len(unused) > 0:
		return fmt.Errorf("the command has no {%s}, so its value would have no effect", unused[0])
	}
	return nil
}

var (
	quotedText    = regexp.MustCompile(`\\.|'[^']*'|"(\\.|[^"\\])*"`)
	shellOperator = regexp.MustCompile(`^(\|\|?|&&?|;|\d?>>?.*|<)$`)
)

// refuseShellSyntax catches pipes and redirections, which would otherwise reach
// the program as arguments.
func refuseShellSyntax(line string) error {
	for _, word := range strings.Fields(quotedText.ReplaceAllString(hideSeparators(line), "quoted")) {
		if shellOperator.MatchString(word) {
			return fmt.Errorf("no shell runs the command, so %q cannot work; put the steps in a script", word)
		}
	}
	return nil
}

// refuseWindowsPaths catches a file's path that was written for Windows, on
// a system where the program would get it with the backslashes dropped.
func refuseWindowsPaths(line string) error {
	for _, word := range strings.Fields(hideSeparators(line)) {
		if strings.ContainsAny(word, `'"`) || !strings.Contains(word, `\`) {
			continue
		}
		for _, path := range pathsIn(strings.ReplaceAll(word, `\`, "/")) {
			if depend.IsFile(path) && !strings.Contains(word, path) && !depend.IsFile(strings.ReplaceAll(path, "/", "")) {
				return fmt.Errorf("on this system the command loses the backslashes of %s; write %s", word, path)
			}
		}
	}
	return nil
}
