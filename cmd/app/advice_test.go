package app

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

// inspectSource visits every node of the product's code, with its file and line.
func inspectSource(t *testing.T, visit func(at token.Position, node ast.Node)) {
	t.Helper()
	module, files := os.DirFS("../.."), token.NewFileSet()
	err := fs.WalkDir(module, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name()[0] == '.' || entry.Name() == "testdata"):
			return fs.SkipDir
		case name == "bin" || name == "dist": // They may hold the source of a release.
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(module, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(files, name, source, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			visit(files.Position(node.Pos()), node)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

// textOf is empty unless the node is a string literal.
func textOf(node ast.Node) string {
	literal, ok := node.(*ast.BasicLit)
	if !ok || literal.Kind != token.STRING {
		return ""
	}
	text, _ := strconv.Unquote(literal.Value)
	return text
}

// optionOf returns the name in a call of advice.Name or advice.Set, or "".
func optionOf(node ast.Node) string {
	call, ok := node.(*ast.CallExpr)
	if !ok {
		return ""
	}
	function, ok := call.Fun.(*ast.SelectorExpr)
	if !ok || function.Sel.Name != "Name" && function.Sel.Name != "Set" {
		return ""
	}
	if pkg, ok := function.X.(*ast.Ident); !ok || pkg.Name != "advice" {
		return ""
	}
	return textOf(call.Args[0])
}

func anyTakes(commands []*cli.Command, flag string) bool {
	return slices.ContainsFunc(commands, func(c *cli.Command) bool { return findFlag(c, flag) != nil })
}

// spelledFlag finds a flag, and the command that it is quoted with, if any.
var spelledFlag = regexp.MustCompile(`(?:"pottsbench (\w+) )?--([a-z][a-z0-9-]*)`)

func TestAdviceNamesOnlyFlagsThatTheCommandTakes(t *testing.T) {
	s := newSession(t.Context(), App{}, io.Discard, io.Discard)
	var parameters strings.Builder
	for _, method := range s.methods {
		App{}.Run(t.Context(), []string{"list", method.Name, "--format=csv"}, &parameters, io.Discard)
	}
	options := map[string]token.Position{}
	inspectSource(t, func(at token.Position, node ast.Node) {
		if name := optionOf(node); name != "" {
			options[name] = at
		}
	})
	if _, found := options["url"]; !found {
		t.Fatalf("the options were not found: %v", options)
	}
	for name, at := range options {
		isParameter := regexp.MustCompile(`(?m)(^|,)` + regexp.QuoteMeta(name) + `,`).MatchString(parameters.String())
		if name != "fetch" && !anyTakes(s.cli.Commands, name) && !isParameter {
			t.Errorf("%v: %s is no flag and no parameter", at, name)
		}
		for _, running := range s.cli.Commands {
			s.line.words = []string{running.Name}
			text := advice.Sprintf("%v is wrong; pass %[1]v", advice.Name(name)).Spell(s.spell)
			for _, found := range spelledFlag.FindAllStringSubmatch(text, -1) {
				command := running
				if found[1] != "" {
					command = s.cli.Command(found[1])
				}
				if findFlag(command, found[2]) == nil {
					t.Errorf("%v: %s says %q", at, running.Name, text)
				}
			}
		}
	}
}

// A text may name the flags of a command that it names, and a command's own file
// those of that command. The files that commands share may name any real flag.
func TestFlagsThatMessagesSpellOutAreReal(t *testing.T) {
	commands := newSession(t.Context(), App{}, io.Discard, io.Discard).cli.Commands
	// These write other programs' flags, or words that were released before there was advice.
	exempt := regexp.MustCompile(`^(cmd/app/internal/slurm/|cmd/app/completion\.go|datasets/compat\.go)`)
	notACommandsFlag := []string{"help", "version", "time"} // The last is sbatch's, in an example.
	inspectSource(t, func(at token.Position, node ast.Node) {
		text := textOf(node)
		for _, found := range spelledFlag.FindAllStringSubmatch(text, -1) {
			isTorchruns := at.Filename == "bench/external/files.go" && found[2] == "module"
			if isTorchruns || exempt.MatchString(at.Filename) || slices.Contains(notACommandsFlag, found[2]) {
				continue
			}
			inFile := func(c *cli.Command) bool { return at.Filename == "cmd/app/"+c.Name+".go" }
			isShared := strings.HasPrefix(at.Filename, "cmd/") && !slices.ContainsFunc(commands, inFile)
			words := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" ,;\"", r) })
			allowed := slices.DeleteFunc(slices.Clone(commands), func(c *cli.Command) bool {
				return !isShared && !inFile(c) && !slices.Contains(words, c.Name)
			})
			if !anyTakes(allowed, found[2]) {
				t.Errorf("%v: %s is no flag of a command that is meant in %q", at, found[0], text)
			}
		}
	})
}
