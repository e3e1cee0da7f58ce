package app

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"unicode/utf8"
)

// A console block of the manual is a transcript: commands after "$ ", each followed by what it
// prints on a terminal of 110 columns. A line of "..." stands for any lines. A block whose first
// line has title="NAME" is a file that the reader is told to save. With -update, a transcript
// that is out of date is rewritten in full.
var (
	fencedBlock = regexp.MustCompile("(?s)```(console|\\w+ title=\"(.*?)\")\n(.*?)```")
	typedLine   = regexp.MustCompile(`(?m)^\$ ((?:.*\\\n)*.*)\n`)
	timeHeading = regexp.MustCompile(`^([ │].*?) +(s/image|seconds|time)\b`)
	// These appear only on a slow or a busy machine.
	slowness = regexp.MustCompile(`(?ms)^Warning: s/image is too high.*?times\.\n|^[\w-]+: \d+ of \d+[^\n]*\n`)
)

// withoutTimes cuts each table off before its first column of times.
func withoutTimes(text string) string {
	var kept strings.Builder
	width := 0
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, " \n")
		if heading := timeHeading.FindStringSubmatch(line); heading != nil {
			width = utf8.RuneCountInString(heading[1])
		} else if first, _ := utf8.DecodeRuneInString(line); !strings.ContainsRune(" │├└─", first) {
			width = 0
		}
		if runes := []rune(line); width > 0 && len(runes) > width {
			line = string(runes[:width])
		}
		kept.WriteString(line + "\n")
	}
	return kept.String()
}

func shows(shown, printed string) bool {
	pattern := regexp.QuoteMeta(withoutTimes(shown))
	pattern = regexp.MustCompile(`(?m)^\\\.\\\.\\\.\n`).ReplaceAllString(pattern, `(?:.*\n)*`)
	return regexp.MustCompile("^" + pattern + "$").MatchString(withoutTimes(printed))
}

func TestATranscriptMayDifferOnlyInItsTimesAndGaps(t *testing.T) {
	const printed = "title\n method     F  s/image\n a      0.512     0.31\nA note.\n"
	for shown, want := range map[string]bool{
		strings.Replace(printed, "0.31", "1.07", 1):       true,
		strings.Replace(printed, "A note.", "...", 1):     true,
		strings.Replace(printed, "0.512", "0.513", 1):     false,
		strings.Replace(printed, "A note.\n", "", 1):      false,
		strings.Replace(printed, "A note.", "Another", 1): false,
	} {
		if shows(shown, printed) != want {
			t.Errorf("%q: want %v", shown, want)
		}
	}
}

// reader types a page's commands in one folder.
type reader struct {
	dir, python string
	environment []string
	lastExit    int
}

// replay runs a transcript's commands, and returns it as it should be.
func (r *reader) replay(t *testing.T, transcript string) (current string) {
	t.Helper()
	outputs := typedLine.Split(transcript, -1)[1:]
	for i, typed := range typedLine.FindAllStringSubmatch(transcript, -1) {
		command := strings.NewReplacer("python3", r.python, "$?", fmt.Sprint(r.lastExit)).Replace(typed[1])
		shell := exec.CommandContext(t.Context(), "sh", "-c", command)
		shell.Dir, shell.Env = r.dir, r.environment
		out, err := shell.CombinedOutput()
		if showsExit := strings.Contains(transcript, "$?"); err != nil && !showsExit {
			t.Fatalf("%s: %v\n%s", typed[1], err, out)
		}
		r.lastExit = shell.ProcessState.ExitCode()
		printed := slowness.ReplaceAllString(string(out), "")
		if !shows(outputs[i], printed) {
			outputs[i] = regexp.MustCompile(`(?m) +$`).ReplaceAllString(printed, "")
			if !*updateScripts {
				t.Errorf("%s prints:\n%s", typed[1], printed)
			}
		}
		current += typed[0] + outputs[i]
	}
	return current
}

func TestTheManualShowsWhatItsCommandsPrint(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the transcripts are for a POSIX shell")
	}
	python := pythonWithSkimage(t)
	for _, page := range manualPages(t) {
		text := readProjectFile(t, page)
		if !strings.Contains(text, "```console") {
			continue
		}
		t.Run(page, func(t *testing.T) {
			r := reader{dir: t.TempDir(), python: python, environment: append(os.Environ(),
				"POTTSBENCH_OFFLINE=1", "COLUMNS=110", "POTTSBENCH_CACHE="+t.TempDir(),
				"POTTSBENCH_PROGRAM=pottsbench", "PYTHONDONTWRITEBYTECODE=1",
				"PYTHONPATH="+absolute(filepath.Join(checkout, "cmd/python")))}
			symlink(t, filepath.Join(checkout, "docs"), filepath.Join(r.dir, "docs"))
			if regexp.MustCompile(`(?m)^\$ .*(bsds|BSR|paper)`).MatchString(text) {
				symlink(t, evalShared(t, "POTTSBENCH_DATA", "BSR"), filepath.Join(r.dir, "BSR"))
			}
			updated := fencedBlock.ReplaceAllStringFunc(text, func(block string) string {
				parts := fencedBlock.FindStringSubmatch(block)
				if parts[2] == "" {
					return "```console\n" + r.replay(t, parts[3]) + "```"
				}
				if err := os.WriteFile(filepath.Join(r.dir, parts[2]), []byte(parts[3]), 0o644); err != nil {
					t.Fatal(err)
				}
				return block
			})
			if *updateScripts {
				if err := os.WriteFile(filepath.Join(checkout, page), []byte(updated), 0o644); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}
