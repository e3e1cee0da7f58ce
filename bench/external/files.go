package external

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Files lists the files that are known to decide a valid command's output: the
// executable, every file named among the words, and all that Depends covers.
// The program may well read others.
func (c Command) Files() []string {
	code, _ := c.code() // Validate reports this error.
	return slices.Sorted(slices.Values(slices.Concat(code, c.named(code))))
}

// code lists the executable, its script or local module, and all that Depends covers.
func (c Command) code() ([]string, error) {
	words, err := c.words(nil)
	if err != nil {
		return nil, err
	}
	files, err := c.dependencies()
	// The Python of Microsoft's Store can be started, but is no file that can be read.
	if executable, err := exec.LookPath(words[0]); err == nil && isFile(executable) {
		files = append(files, executable)
	}
	for i, word := range words[1:] {
		if words[i] == "-m" {
			files = append(files, pythonModule(word)...)
		}
		files = append(files, slices.DeleteFunc(filesNamedIn(word), func(path string) bool {
			return !scriptName.MatchString(path)
		})...)
	}
	slices.Sort(files)
	return slices.Compact(files), err
}

// named lists the files among the words that are not code. The program may read them, or write them.
func (c Command) named(code []string) []string {
	words, _ := c.words(nil) // Words that cannot be split name nothing.
	var files []string
	for _, word := range words[min(1, len(words)):] {
		files = append(files, filesNamedIn(word)...)
	}
	slices.Sort(files)
	return slices.DeleteFunc(slices.Compact(files), func(path string) bool { return slices.Contains(code, path) })
}

// filesNamedIn also looks inside a word, as in --weights=net.pt, -wnet.pt, or
// the text that follows sh -c.
func filesNamedIn(word string) []string {
	_, afterEquals, _ := strings.Cut(word, "=")
	candidates := []string{word, afterEquals}
	if strings.HasPrefix(word, "-") && len(word) > 2 {
		candidates = append(candidates, word[2:])
	}
	betweenSeparators := `[^ \t\n=,;:@'"()]+`
	if runtime.GOOS == "windows" { // The colon of a drive, as in C:/w/net.pt, separates nothing.
		betweenSeparators = `([A-Za-z]:[/\\])?` + betweenSeparators
	}
	candidates = append(candidates, regexp.MustCompile(betweenSeparators).FindAllString(word, -1)...)
	return slices.DeleteFunc(candidates, func(path string) bool { return !isFile(path) })
}

// pythonModule returns the sources that "python -m module" finds in the working folder.
func pythonModule(module string) []string {
	top, _, _ := strings.Cut(module, ".")
	if top == "" {
		return nil
	}
	sources, _ := filesUnder(top) // A module that is installed elsewhere has none here.
	return slices.DeleteFunc(append(sources, top+".py"), func(path string) bool {
		return filepath.Ext(path) != ".py" || !isFile(path)
	})
}

func (c Command) dependencies() ([]string, error) {
	var files []string
	for _, pattern := range c.Depends {
		found, err := filesMatching(pattern)
		if err != nil {
			return nil, advice.Errorf("%v: %w", advice.Set("depends", pattern), err)
		}
		if len(found) == 0 {
			return nil, advice.Errorf("%v names no file; correct it", advice.Set("depends", pattern))
		}
		files = append(files, found...)
	}
	return files, nil
}

// filesMatching lists the files that a path or a pattern names, and those in the
// folders that it names. In a pattern, ** stands for any number of folders, or none.
func filesMatching(pattern string) ([]string, error) {
	if _, err := os.Stat(pattern); err == nil {
		return filesUnder(pattern)
	}
	pattern = filepath.Clean(pattern)
	before, _, isDeep := strings.Cut(pattern, "**")
	if !isDeep {
		return filesUnderEach(pattern)
	}
	files, err := filesUnderEach(filepath.Dir(before))
	return slices.DeleteFunc(files, func(path string) bool {
		matches, _ := doublestar.PathMatch(filepath.Join(pattern, "**"), path) // A bad pattern matches nothing.
		return !matches
	}), err
}

func filesUnderEach(pattern string) ([]string, error) {
	paths, _ := filepath.Glob(pattern) // A bad pattern matches nothing.
	var files []string
	for _, path := range paths {
		found, err := filesUnder(path)
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	return files, nil
}

// filesUnder lists a file, or a folder's files at any depth. It follows links,
// except back into one of the folders that led here. It leaves out the subfolders
// that change while the code does not: hidden ones, Python's caches, and our own output.
func filesUnder(path string, parents ...os.FileInfo) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil: // A link to nothing holds no file.
		return nil, nil //nolint:nilerr
	case info.Mode().IsRegular():
		return []string{path}, nil
	case !info.IsDir() || slices.ContainsFunc(parents, func(p os.FileInfo) bool { return os.SameFile(p, info) }):
		return nil, nil
	case len(parents) > 0 && isVolatile(path):
		return nil, nil
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	var files []string
	for _, entry := range entries {
		found, err := filesUnder(filepath.Join(path, entry.Name()), append(parents, info)...)
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	return files, nil
}

func isVolatile(folder string) bool {
	name := filepath.Base(folder)
	ours, _ := filepath.Glob(filepath.Join(folder, ".pottsbench*")) // A list of our files, or work in progress.
	return strings.HasPrefix(name, ".") || name == "__pycache__" || len(ours) > 0
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
