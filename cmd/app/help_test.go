package app

import (
	"bytes"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/kballard/go-shellquote"

	"github.com/pottsbench/pottsbench/configs"
	"github.com/pottsbench/pottsbench/datasets"
)

func helpOf(t *testing.T, command string) string {
	t.Helper()
	var out bytes.Buffer
	if code := (App{}).Run(t.Context(), []string{command, "--help"}, &out, io.Discard); code != 0 {
		t.Fatalf("%s --help: exit %d", command, code)
	}
	return out.String()
}

func TestHelpStartsWithExamplesAndListsEachFlagOnce(t *testing.T) {
	app := newSession(t.Context(), App{}, io.Discard, io.Discard).cli
	for _, command := range app.Commands {
		help := helpOf(t, command.Name)
		examples, _, _ := strings.Cut(help, "\n\n")
		if !strings.HasPrefix(examples, "Examples:\n") {
			t.Errorf("%s starts with %q", command.Name, examples)
		}
		for _, example := range regexp.MustCompile(`(?m)^  pottsbench ([^#>|\n]*)`).FindAllStringSubmatch(examples, -1) {
			words, err := shellquote.Split(example[1])
			if _, parseErr := parseLine(app, words); err != nil || parseErr != nil {
				t.Errorf("%s: %v, %v", example[0], err, parseErr)
			}
		}
		for _, flag := range command.VisibleFlags() {
			listed := regexp.MustCompile(`(?m)^  --?` + flag.Names()[0] + `[ ,]`)
			if n := len(listed.FindAllString(help, -1)); n != 1 {
				t.Errorf("%s lists --%s %d times", command.Name, flag.Names()[0], n)
			}
		}
	}
	if help := helpOf(t, "run"); strings.Index(help, "  --limit") > strings.Index(help, "  --gamma") {
		t.Error("run lists the Potts model's flags before the common ones")
	}
	for _, name := range datasets.Downloads() {
		if !strings.Contains(helpOf(t, "fetch"), " "+name) {
			t.Errorf("fetch does not name %s", name)
		}
	}
}

func TestEveryParameterHasAMeaning(t *testing.T) {
	for _, method := range configs.Methods() {
		for _, row := range parameterTable(method).Rows {
			if row[2].Text == "" {
				t.Errorf("%s does not explain %s", method.Name, row[0].Text)
			}
		}
	}
}
