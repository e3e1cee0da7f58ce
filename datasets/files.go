package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/internal/table"
	"github.com/pottsbench/pottsbench/datasets/internal/text"
)

// mapEndings describes, in a message, the names of the files that hold maps.
func mapEndings() string {
	return "with an image's extension, or " + text.Or(mapfile.Extensions(mapfile.Data, mapfile.Table))
}

// listing is a folder's contents as paths, in name order, with links followed.
type listing struct{ files, folders []string }

// list leaves out what operating systems and notebooks scatter in folders.
func list(dir string) (listing, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return listing{}, fmt.Errorf("%s: %w; check the folder's name", dir, fs.ErrNotExist)
	}
	var l listing
	for _, entry := range entries {
		name := entry.Name()
		if disk.IsLitter(name) {
			continue
		}
		path := filepath.Join(dir, name)
		isLink := entry.Type()&(fs.ModeSymlink|fs.ModeIrregular) != 0 // A junction on Windows is irregular.
		if entry.IsDir() || isLink && disk.IsFolder(path) {
			l.folders = append(l.folders, path)
		} else {
			l.files = append(l.files, path)
		}
	}
	return l, err
}

// listOrFile takes a single file for a folder that holds only it.
func listOrFile(path string) (listing, error) {
	if disk.IsFile(path) {
		return listing{files: []string{path}}, nil
	}
	return list(path)
}

// listIfPresent takes a folder that does not exist for an empty one.
func listIfPresent(dir string) (listing, error) {
	if !disk.IsFolder(dir) {
		return listing{}, nil
	}
	return list(dir)
}

// ending returns the files that have one of the extensions, in any case.
func (l listing) ending(extensions ...string) []string {
	return slices.DeleteFunc(slices.Clone(l.files), func(path string) bool {
		return !slices.Contains(extensions, disk.Extension(path))
	})
}

// of returns the files of the classes.
func (l listing) of(classes ...mapfile.Class) []string {
	return slices.DeleteFunc(slices.Clone(l.files), func(path string) bool {
		return !slices.Contains(classes, mapfile.FormatOf(path).Class)
	})
}

// maps returns the files that hold maps. Tables count only where they outnumber
// all else, since a folder of maps often has a list of classes or of sizes too.
// A suffix that ends in .csv, .tsv or .txt settles it.
func (l listing) maps(suffix string) []string {
	if named := mapfile.FormatOf(suffix).Class; named == mapfile.Table || named == mapfile.Text {
		return l.ending(disk.Extension(suffix))
	}
	others := l.of(mapfile.Image, mapfile.Data)
	if len(l.of(mapfile.Table)) > len(others)+len(l.folders) {
		return l.of(mapfile.Image, mapfile.Data, mapfile.Table)
	}
	return others
}

// isGrid reports whether a table holds only numbers, as a map does and a list of classes does not.
func isGrid(path string) bool {
	const maxBytes = 1 << 30
	data, _ := disk.Read(path) // A file that cannot be read has no numbers.
	_, err := table.Decode(data, maxBytes)
	return err == nil
}

// folder returns the first of the named subfolders that exists, in any case, or "".
func (l listing) folder(names ...string) string {
	for _, name := range names {
		for _, path := range l.folders {
			if strings.EqualFold(filepath.Base(path), name) {
				return path
			}
		}
	}
	return ""
}

// cutSuffix returns the id of a file named ID+suffix+extension, or ID+suffix.
func cutSuffix(path, suffix string) (id string, ok bool) {
	if id, ok = strings.CutSuffix(disk.Stem(path), suffix); ok || disk.Extension(suffix) != disk.Extension(path) {
		return id, ok
	}
	return strings.CutSuffix(disk.Stem(path), strings.TrimSuffix(suffix, filepath.Ext(suffix)))
}

// byID keys the files that have the suffix by their ids. cure completes the
// error for two files with one id.
func byID(paths []string, suffix string, cure advice.Message) (map[string]string, error) {
	files, owners := map[string]string{}, map[string]string{}
	for _, path := range paths {
		id, ok := cutSuffix(path, suffix)
		if !ok {
			continue
		}
		if other, taken := owners[canonical(id)]; taken {
			return nil, advice.Errorf("%s and %s both have the id %q; %s", other, path, id, cure)
		}
		files[id], owners[canonical(id)] = path, path
	}
	return files, nil
}

// filesByID keys the files of a public data set's folder, which may be absent.
func filesByID(dir, suffix string, extensions ...string) (map[string]string, error) {
	l, err := listIfPresent(dir)
	if err != nil {
		return nil, err
	}
	return byID(l.ending(extensions...), suffix, advice.Sprintf("remove one"))
}

// ReadIDs reads a list of image ids, one to a line, such as BSDS300's
// iids_test.txt. An id may be quoted, or be given as its image's file name.
// Blank lines, repeats and lines that start with # are left out. A list of just
// one line may have commas between its ids.
func ReadIDs(path string) ([]string, error) {
	data, err := disk.Read(path)
	if err != nil {
		return nil, err
	}
	var ids, entries []string
	extensions := mapfile.Extensions(mapfile.Image, mapfile.Data, mapfile.Table)
	for _, line := range text.Lines(data) {
		entries = append(entries, line)
	}
	// Quotes or an extension show that a comma is part of one id.
	if len(entries) == 1 && !strings.ContainsAny(entries[0], `"'`) &&
		!slices.Contains(extensions, disk.Extension(entries[0])) {
		entries = strings.Split(entries[0], ",")
	}
	for _, entry := range entries {
		id := strings.Trim(entry, "\"',; \t")
		if slices.Contains(extensions, disk.Extension(id)) {
			id = disk.Stem(id)
		}
		ids = append(ids, id)
	}
	if ids = lo.Uniq(lo.Compact(ids)); len(ids) == 0 {
		return nil, fmt.Errorf("%s lists no ids; write one to a line", path)
	}
	return ids, nil
}

func baseNames(paths []string) []string {
	return lo.Map(paths, func(path string, _ int) string { return filepath.Base(path) })
}

// ReadScores reads a table of numbers from a text file of up to 1 MiB, however it was
// saved, and returns its rows. An error need not name the file.
func ReadScores(path string) ([][]float64, error) {
	const maxBytes = 1 << 20
	data, err := disk.Read(path)
	if err != nil || len(data) > maxBytes {
		return nil, cmp.Or(err, errors.New("it is larger than 1 MiB"))
	}
	values, err := table.Decode(data, 8*maxBytes)
	if err != nil {
		cause, _, _ := strings.Cut(err.Error(), "; ") // The cure that follows is for a map.
		return nil, errors.New(cause)
	}
	return slices.Collect(slices.Chunk(values[0].Array.Values(), values[0].Array.Shape[1])), nil
}
