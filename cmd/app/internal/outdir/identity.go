package outdir

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// fileSet holds files by identity, whatever links or spellings lead to them.
// [os.SameFile] compares only pairs, so the files are grouped by what all names
// of one file share, and a look-up compares few.
type fileSet map[sizeAndTime][]fs.FileInfo

type sizeAndTime struct{ size, modified int64 }

func sizeAndTimeOf(info fs.FileInfo) sizeAndTime {
	return sizeAndTime{info.Size(), info.ModTime().UnixNano()}
}

// Protect names files that the command reads, and passes over any that is absent.
// It must not run beside a claim or a publication.
func (f *Folder) Protect(inputs ...string) {
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil {
			key := sizeAndTimeOf(info)
			f.inputs[key] = append(f.inputs[key], info)
		}
	}
}

func (f *Folder) isInput(name string) bool {
	info, err := os.Stat(f.path(name))
	isSame := func(input fs.FileInfo) bool { return os.SameFile(info, input) }
	return err == nil && slices.ContainsFunc(f.inputs[sizeAndTimeOf(info)], isSame)
}

// fold gives one form to the names that Windows or macOS takes for the same.
func fold(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// Same reports whether two paths lead to one file or folder, or will once it is
// made. Names that do not exist yet are taken to ignore case. An empty path leads nowhere.
func Same(a, b string) bool {
	if a == "" || b == "" {
		return false
	}
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil || errB == nil {
		return errA == nil && errB == nil && os.SameFile(infoA, infoB)
	}
	a, b = Resolve(a), Resolve(b)
	if a == filepath.Dir(a) || b == filepath.Dir(b) { // A drive is missing.
		return fold(a) == fold(b)
	}
	return fold(filepath.Base(a)) == fold(filepath.Base(b)) && Same(filepath.Dir(a), filepath.Dir(b))
}

// Within reports whether a path is the folder dir or lies below it, and by what
// name. Neither need exist.
func Within(dir, file string) (name string, ok bool) {
	name = "."
	for file = Resolve(file); !Same(dir, file); file = filepath.Dir(file) {
		if file == filepath.Dir(file) {
			return "", false
		}
		name = path.Join(filepath.Base(file), name)
	}
	return name, true
}

// Resolve returns an absolute path without links. Unlike [filepath.EvalSymlinks],
// it also follows a link to a file that is yet to be made.
func Resolve(file string) string {
	const mostLinks = 40         // Any more are a loop.
	file, _ = filepath.Abs(file) // It fails only without a working folder, where nothing can be written.
	missing := ""
	for links := 0; links < mostLinks && file != filepath.Dir(file); {
		if resolved, err := filepath.EvalSymlinks(file); err == nil {
			return filepath.Join(resolved, missing)
		}
		target, err := os.Readlink(file)
		switch {
		case err != nil:
			file, missing = filepath.Dir(file), filepath.Join(filepath.Base(file), missing)
		case filepath.IsAbs(target):
			file, links = target, links+1
		default:
			folder, _ := filepath.EvalSymlinks(filepath.Dir(file)) // It exists, since it holds the link.
			file, links = filepath.Join(folder, target), links+1
		}
	}
	return filepath.Join(file, missing)
}

// Collides reports whether a file of that name would take the place of one of the
// others, of a folder above one, or of the manifest.
func Collides(name string, others []string) bool {
	name = fold(name)
	return name == "." || name == manifestFile || slices.ContainsFunc(others, func(other string) bool {
		return strings.HasPrefix(fold(other)+"/", name+"/")
	})
}
