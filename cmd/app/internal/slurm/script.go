package slurm

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

// The files in a submission's folder.
const (
	programCopy = "pottsbench"
	shardScript = "shard.sh"
	mergeScript = "merge.sh"
	mergeLog    = "merge.log"
	mergeOutput = "tables.out"
)

func (r *Run) writeFiles() error {
	self, selfErr := os.Executable()
	program, readErr := os.ReadFile(self)
	if err := cmp.Or(selfErr, readErr); err != nil {
		return err
	}
	workers := `--workers="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"`
	if r.Workers > 0 {
		workers = fmt.Sprint("--workers=", r.Workers)
	}
	const index = `"$SLURM_ARRAY_TASK_ID"`
	shard := fmt.Sprintf("%s %s --shard=%s/%d %s%s %s", shellQuote(r.in(programCopy), "run"), workers,
		index, r.Shards, shellQuote("--out="+r.in("shard-")), index, shellQuote(r.ShardArgs...))
	merge := fmt.Sprintf("%s %s %s >%s", shellQuote(r.in(programCopy), "merge", r.Dir, "--out="+r.Out), workers,
		shellQuote(r.MergeArgs...), shellQuote(r.in(mergeOutput)))
	return errors.Join(
		os.Chmod(r.Dir, 0o755),
		os.WriteFile(r.in(programCopy), program, 0o755),
		r.writeScript(shardScript, "shard-%a.log", shard),
		r.writeScript(mergeScript, mergeLog, merge))
}

// writeScript puts the user's options last among the directives, where they win.
func (r *Run) writeScript(name, log, command string) error {
	here, hereErr := os.Getwd()
	own, logFolders, ownErr := r.directives(here)
	logPath, logErr := logPattern(r.Dir, log)
	if err := cmp.Or(hereErr, ownErr, logErr); err != nil {
		return err
	}
	// Slurm makes no folder for a log, and kills the job that lacks one.
	for _, folder := range logFolders {
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return err
		}
	}
	script := "#!/bin/sh\n"
	ours := []string{"--job-name=pottsbench-" + strings.TrimSuffix(name, ".sh"), "--output=" + logPath}
	for _, word := range append(ours, own...) {
		script += "#SBATCH " + sbatchQuote(word) + "\n"
	}
	script += fmt.Sprintf("cd %s || exit 2\nexec %s\n", shellQuote(here), command)
	return os.WriteFile(r.in(name), []byte(script), 0o644)
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// sbatchQuote follows sbatch's own rules, which are not a shell's.
func sbatchQuote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(word) + `"`
}

var (
	// reservedOption matches the options that would break the array or its merge.
	reservedOption = regexp.MustCompile(`^(--array|--wrap|--wait|--test-only|-a|-W)($|[=\d])`)
	logOption      = regexp.MustCompile(`^(?:(--output|--error)(?:=(.*))?|(-o|-e)(.*))$`)
	longOption     = map[string]string{"-o": "--output", "-e": "--error"}
)

// directives splits the user's options into words, and lists the folders of their logs.
// Paths of logs start from the folder here, and are made absolute, since Slurm would
// look for patterns in the name of the working folder too.
func (r *Run) directives(here string) (directives, logFolders []string, _ error) {
	var words []string
	for _, options := range r.Options {
		split, err := shellquote.Split(options)
		if err != nil || !strings.HasPrefix(options, "-") || strings.ContainsAny(options, "\r\n") {
			return nil, nil, advice.Errorf("%v %q: write options on one line, as in '-p short --time=30'",
				advice.Name("sbatch"), options)
		}
		words = append(words, split...)
	}
	for i := 0; i < len(words); i++ {
		if found := reservedOption.FindStringSubmatch(words[i]); found != nil {
			return nil, nil, advice.Errorf("%v: %s is not yours to set here; use %v, %v, %v or %v",
				advice.Name("sbatch"), found[1],
				advice.Set("slurm", "N"), advice.Set("max-running", "N"), advice.Name("wait"), advice.Name("dry-run"))
		}
		found := logOption.FindStringSubmatch(words[i])
		if found == nil {
			directives = append(directives, words[i])
			continue
		}
		option, path := cmp.Or(found[1], longOption[found[3]]), found[2]+found[4]
		if path == "" && i+1 < len(words) {
			i++
			path = words[i]
		}
		if path == "" {
			return nil, nil, advice.Errorf("%v: %s needs the name of a file", advice.Name("sbatch"), option)
		}
		start := here
		if filepath.IsAbs(path) {
			start = ""
		}
		pattern, err := logPattern(start, path)
		if err != nil {
			return nil, nil, err
		}
		directives = append(directives, option+"="+pattern)
		// A folder with a pattern in its name, such as the user's %u, cannot be made from here.
		if folder := filepath.Dir(path); !strings.Contains(strings.ReplaceAll(folder, "%%", ""), "%") {
			logFolders = append(logFolders, filepath.Join(start, strings.ReplaceAll(folder, "%%", "%")))
		}
	}
	return directives, logFolders, nil
}

// logPattern joins a folder, whose name Slurm must take as it is, and a pattern such as "%j.out".
func logPattern(folder, pattern string) (string, error) {
	if strings.ContainsAny(folder, "\\\r\n") {
		return "", fmt.Errorf("no log can be written under %q, "+
			"since Slurm cannot take a backslash or a line break in a path; use another folder", folder)
	}
	return filepath.Join(strings.ReplaceAll(folder, "%", "%%"), pattern), nil
}

// shellQuote joins words into a part of a shell's line.
func shellQuote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return strings.Join(quoted, " ")
}
