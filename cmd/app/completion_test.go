//go:build unix

package app

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// completions pairs a typed line with what one press of Tab makes of its last word.
var completions = [][2]string{
	{"pottsbench run ablate-cut", "ablate-cutoff"},
	{"pottsbench list --format=m", "--format=markdown"},
	{"pottsbench list --format m", "markdown"},
	{"pottsbench list --format=csv experim", "experiments"},
	{"pottsbench eval --crop=", "--crop=nyud"},
	{"pottsbench run --add=grid,fel", "--add=grid,felzenszwalb"},
	{"pottsbench eval --recipe edt", "edter"},
	{"pottsbench list recip", "recipes"},
	{"pottsbench eval --nms-r", "--nms-radius"},
	{"pottsbench eval --truth bsds500/v", "bsds500/val"},
	{"pottsbench eval --truth=bsds500/v", "--truth=bsds500/val"},
	{"pottsbench eval --truth my", "mytruth/"},
	{"pottsbench eval --truth=my", "--truth=mytruth/"},
	// A name and a folder both fit, so only what they share is completed.
	{"pottsbench eval --truth cam", "camouflage"},
	{"pottsbench eval --pred=my", "--pred=mytruth/"},
	{"pottsbench run --truth cam", "camouflage-truth/"},
	{"pottsbench list --format my", "my"},
	{"~/pottsbench run ablate-cut", "ablate-cutoff"},
	{"$HOME/pottsbench run ablate-cut", "ablate-cutoff"},
}

// shellHome returns a home folder with the program, the shell's script and two
// folders in it. It skips the test without the shells, but not in CI.
func shellHome(t *testing.T, shell, scriptName string, alsoNeeded ...string) string {
	t.Helper()
	for _, name := range append(alsoNeeded, shell) {
		if _, err := exec.LookPath(name); err != nil && os.Getenv("CI") != "" {
			t.Fatal(err)
		} else if err != nil {
			t.Skipf("install %s to test completion", name)
		}
	}
	home := t.TempDir()
	program, err := exec.LookPath("pottsbench")
	err = errors.Join(err, os.Symlink(program, filepath.Join(home, "pottsbench")))
	for _, folder := range []string{"mytruth", "camouflage-truth", "functions"} {
		err = errors.Join(err, os.Mkdir(filepath.Join(home, folder), 0o755))
	}
	script := []byte(runProcess(t, "completion", shell))
	if err := errors.Join(err, os.WriteFile(filepath.Join(home, scriptName), script, 0o644)); err != nil {
		t.Fatal(err)
	}
	return home
}

func inShell(t *testing.T, home string, words ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // A shell that hangs must not hang the tests.
	defer cancel()
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Dir = home
	command.Env = []string{"HOME=" + home, "PATH=" + os.Getenv("PATH"), "TERM=vt100", "POTTSBENCH_OFFLINE=1"}
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", words[0], err, out)
	}
	return string(out)
}

// typist starts the shell $1 on a terminal and gives it the command $2. It types each
// further argument and a Tab, and then has the shell append the edited line to a file.
const typist = `
zmodload zsh/zpty
zpty shell $1
zpty -w shell "$2; PS1=re''ady"
zpty -r shell screen '*ready*'
for line in "${@[3,-1]}"; do
	zpty -w shell "$line"$'\t'Z$'\C-a'"echo >>lines '"$'\C-e'"'; echo do''ne"
	zpty -r shell screen '*done*ready*'
done
zpty -d shell
cat lines`

func TestTabCompletesInBashAndZsh(t *testing.T) {
	const compinit = "bindkey -e; autoload compinit; compinit -u -D"
	for name, c := range map[string]struct{ shell, flags, script, setup string }{
		"bash":         {"bash", "--norc", "script", "source ./script"},
		"zsh":          {"zsh", "-f", "script", compinit + "; source ./script"},
		"zsh by fpath": {"zsh", "-f", "functions/_pottsbench", "fpath=(~/functions $fpath); " + compinit},
	} {
		t.Run(name, func(t *testing.T) {
			home := shellHome(t, c.shell, c.script, "zsh")
			words := []string{"zsh", "-fc", typist, "typist", c.shell + " " + c.flags, c.setup}
			for _, completion := range completions {
				words = append(words, completion[0])
			}
			lines := strings.Split(inShell(t, home, words...), "\n")
			for i, completion := range completions {
				typed, want := completion[0], completion[1]
				fields := strings.Fields(strings.TrimSuffix(lines[i], "Z"))
				if got := fields[len(fields)-1]; got != want {
					t.Errorf("%s: got %q, want %q", typed, got, want)
				}
			}
		})
	}
}

func TestFishOffersNamesAndPaths(t *testing.T) {
	home := shellHome(t, "fish", "script")
	for _, completion := range completions {
		typed, want := completion[0], completion[1]
		current := typed[strings.LastIndex(typed, " ")+1:]
		var offers []string
		for line := range strings.Lines(inShell(t, home, "fish", "-Nc", "source script; complete -C $argv[1]", typed)) {
			if offer := strings.Fields(line)[0]; strings.HasPrefix(offer, current) {
				offers = append(offers, offer)
			}
		}
		if len(offers) > 0 {
			current = offers[0]
		}
		for _, offer := range offers {
			for !strings.HasPrefix(offer, current) {
				current = current[:len(current)-1]
			}
		}
		if current != want {
			t.Errorf("%s: fish offers %q, want them to share %q", typed, offers, want)
		}
	}
}
