package external

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/depend"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Files lists the files that are known to decide a valid command's output: the
// executable, every file named among the words, and all that Depends covers.
// The program may well read others.
func (c Command) Files() []string {
	code, named, _ := c.files() // Validate reports this error.
	return slices.Sorted(slices.Values(slices.Concat(code, named)))
}

// files lists as code the executable, its script or local module, and all that Depends covers.
// The other files among the words are merely named: the program may read them, or write them.
func (c Command) files() (code, named []string, _ error) {
	words, err := c.words()
	if err != nil {
		return nil, nil, err
	}
	code, err = c.dependencies()
	code = append(code, executables(words)...)
	for _, match := range moduleOption.FindAllStringSubmatch(strings.Join(words, " "), -1) {
		code = append(code, pythonModule(match[1])...)
	}
	named = lo.Filter(pathsIn(words[1:]...), func(path string, _ int) bool { return depend.IsFile(path) })
	script, _ := lo.Find(afterInterpreter(words), func(word string) bool { return !strings.HasPrefix(word, "-") })
	isScript := func(path string, _ int) bool { return path == script || scriptName.MatchString(path) }
	code = append(code, lo.Filter(named, isScript)...)
	slices.Sort(code)
	slices.Sort(named)
	return slices.Compact(code), lo.Without(named, code...), err
}

var (
	// Python lets -m follow its other switches and touch its value, as in -um seg and -mseg.
	moduleOption = regexp.MustCompile(`\s(?:-[bBdEiIOPqsSuvx]*m\s*|--module\s+)([^\s;&|'"]+)`)
	wrapper      = regexp.MustCompile(`^(env|nice|ionice|nohup|time|timeout|taskset|numactl|stdbuf|xvfb-run|srun)$`)
)

// executables lists the first word's program and, if that is a wrapper, those that it starts in turn.
func executables(words []string) (found []string) {
	for i, word := range words {
		path, err := exec.LookPath(word)
		if err == nil && depend.IsFile(path) { // The Python of Microsoft's Store is no file that can be read.
			found = append(found, path)
		}
		if (i == 0 || err == nil) && !wrapper.MatchString(filepath.Base(word)) {
			break
		}
	}
	return found
}

// On Windows the colon of a drive, as in C:/w/net.pt, separates nothing.
var betweenSeparators = regexp.MustCompile(
	lo.Ternary(runtime.GOOS == "windows", `([A-Za-z]:[/\\])?`, "") + `[^ \t\n=,;:@'"()<&|]+`)

// pathsIn lists what may be a path in some words, as in --weights=net.pt, -wnet.pt,
// nets=[a.pt,~/b.pt], or the text that follows sh -c.
func pathsIn(words ...string) (candidates []string) {
	home, _ := os.UserHomeDir() // Without one, ~ stands for the root.
	for _, word := range words {
		_, afterEquals, _ := strings.Cut(word, "=")
		candidates = append(candidates, word, afterEquals)
		if strings.HasPrefix(word, "-") && len(word) > 2 {
			candidates = append(candidates, word[2:])
		}
		for _, part := range spansOf(word) {
			bare := strings.Trim(part, "[]{}")
			if strings.HasPrefix(bare, "~/") {
				bare = home + bare[1:]
			}
			candidates = append(candidates, part, bare)
		}
	}
	return lo.Uniq(candidates)
}

// spansOf lists a word's parts, alone and joined to those that follow,
// since a file's name may hold separators, as epoch=3-step=500.ckpt does.
func spansOf(word string) (spans []string) {
	const mostParts = 12 // This keeps the work linear for a script that is written into the line.
	parts := betweenSeparators.FindAllStringIndex(word, -1)
	for i, first := range parts {
		for _, last := range parts[i:min(i+mostParts, len(parts))] {
			spans = append(spans, word[first[0]:last[1]])
		}
	}
	return spans
}

// pythonModule returns the sources that "python -m module" finds in the working folder.
func pythonModule(module string) []string {
	top, _, _ := strings.Cut(module, ".")
	if top == "" {
		return nil
	}
	sources, _ := filesUnder([]string{top}) // A module that is installed elsewhere has none here.
	// The module's own file may lie in a folder of our output, which filesUnder skips.
	own := filepath.Join(strings.Split(module, ".")...) + ".py"
	return slices.DeleteFunc(append(sources, top+".py", own), func(path string) bool {
		return filepath.Ext(path) != ".py" || !depend.IsFile(path)
	})
}

func (c Command) dependencies() ([]string, error) {
	return lo.FlatMapErr(c.Depends, func(pattern string, _ int) ([]string, error) {
		found, err := filesMatching(pattern)
		if err != nil {
			return nil, advice.Errorf("%v: %w", advice.Set("depends", pattern), err)
		}
		if len(found) == 0 {
			return nil, advice.Errorf("%v names no file; correct it", advice.Set("depends", pattern))
		}
		return found, nil
	})
}

// filesMatching lists the files that a path or a pattern names, and those in the
// folders that it names. In a pattern, ** stands for any number of folders, or none.
func filesMatching(pattern string) ([]string, error) {
	if _, err := os.Stat(pattern); err == nil {
		return filesUnder([]string{pattern})
	}
	pattern = filepath.Clean(pattern)
	before, _, isDeep := strings.Cut(pattern, "**")
	if isDeep {
		before = filepath.Dir(before)
	}
	paths, _ := filepath.Glob(before) // A bad pattern matches nothing.
	files, err := filesUnder(paths)
	return slices.DeleteFunc(files, func(path string) bool {
		matches, _ := doublestar.PathMatch(filepath.Join(pattern, "**"), path)
		return isDeep && !matches
	}), err
}

// filesUnder lists the files among the paths, and the folders' files at any depth. It follows
// links, except back into one of the folders that led here. It leaves out the subfolders
// that change while the code does not: hidden ones, Python's caches, and our own output.
func filesUnder(paths []string, parents ...os.FileInfo) (files []string, _ error) {
	for _, path := range paths {
		info, err := os.Stat(path)
		switch {
		case err != nil: // A link to nothing holds no file.
		case info.Mode().IsRegular():
			files = append(files, path)
		case !info.IsDir() || len(parents) > 0 && isVolatile(path):
		case !slices.ContainsFunc(parents, func(p os.FileInfo) bool { return os.SameFile(p, info) }):
			entries, listErr := os.ReadDir(path)
			children := lo.Map(entries, func(e os.DirEntry, _ int) string { return filepath.Join(path, e.Name()) })
			found, err := filesUnder(children, append(parents, info)...)
			if err := cmp.Or(listErr, err); err != nil {
				return nil, err
			}
			files = append(files, found...)
		}
	}
	return files, nil
}

func isVolatile(folder string) bool {
	name := filepath.Base(folder)
	ours, _ := filepath.Glob(filepath.Join(folder, ".pottsbench*")) // A list of our files, or work in progress.
	return strings.HasPrefix(name, ".") || name == "__pycache__" || len(ours) > 0
}
