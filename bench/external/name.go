package external

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/depend"
)

var (
	scriptName  = regexp.MustCompile(`(?i)\.(py|sh|bash|r|jl|m|js|mjs|pl|rb|lua|ps1|bat|cmd)$`)
	interpreter = regexp.MustCompile(`(?i)^(python[\d.]*|pypy\d*|py|uv|torchrun|accelerate|(ba|z|da)?sh|` +
		`rscript|julia|octave(-cli)?|node|perl|ruby|lua|pwsh|powershell)(\.exe)?$`)
)

// Name is short, for a table: the stem of the script, or else of the executable.
// It looks past options, and past wrappers such as env, nice and conda run.
func (c Command) Name() string {
	words, err := c.words()
	if err != nil {
		return "command"
	}
	isEnv := filepath.Base(words[0]) == "env"
	if script := scriptAfter(words); script != words[0] && !isEnv {
		return stemOf(script)
	}
	isRunByEnv := func(w string) bool { return isEnv && !strings.HasPrefix(w, "-") && !strings.Contains(w, "=") }
	executable := lo.FindOrElse(words[1:], words[0], isRunByEnv)
	return cmp.Or(interpretedName(afterInterpreter(words)), stemOf(executable))
}

// afterInterpreter returns the words that follow the first interpreter among them.
func afterInterpreter(words []string) []string {
	isOther := func(word string) bool { return !interpreter.MatchString(filepath.Base(word)) }
	return lo.Drop(lo.DropWhile(words, isOther), 1)
}

// interpretedName names the script or module among an interpreter's words, or is empty.
func interpretedName(words []string) string {
	for i, word := range words {
		isScript := scriptName.MatchString(word) && !strings.ContainsAny(word, "= ")
		switch {
		case i > 0 && words[i-1] == "-m":
			return word
		case isScript || i == 0 && depend.IsFile(word):
			return stemOf(word)
		}
	}
	return ""
}

// FormerName is the name that baselines may know the command by. They were recorded
// when only a script that came straight after the executable was seen.
func (c Command) FormerName() string {
	words, err := c.words()
	if err != nil {
		return "command"
	}
	return stemOf(scriptAfter(words))
}

// scriptAfter returns the file or local module that follows the executable, straight
// or after a switch such as -m. If there is none, it returns the executable.
func scriptAfter(words []string) string {
	script := words[0]
	for _, word := range words[1:min(len(words), 3)] {
		if depend.IsFile(word) || len(pythonModule(word)) > 0 {
			script = word
		}
		if !strings.HasPrefix(word, "-") {
			break
		}
	}
	return script
}

func stemOf(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }
