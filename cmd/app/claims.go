package app

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/external"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/reports"
)

// claims lists what the job may write in the folder of --out, so that a file in the
// way is found before the work. Publishing checks the real paths again.
func (j *job) claims(planned *results.Results) []string {
	paths := []string{results.FileName, path.Join(unfinishedFolder, results.FileName)}
	for _, row := range planned.Rows {
		if row.Saved != "" {
			for _, id := range planned.Dataset(row.Dataset).IDs {
				paths = append(paths, bench.SegmentationFiles(row.Saved, id)...)
			}
		}
	}
	if planned.Shard == (results.Shard{}) {
		paths = append(paths, reports.Files(j.out, planned, j.tableNames(planned)...)...)
	}
	if !j.berkeley {
		return paths
	}
	for _, file := range paths {
		if plot, isPlot := strings.CutPrefix(file, plotsFolder+"/"); isPlot {
			paths = append(paths, plot)
		}
	}
	for i, folder := range berkeleyFolders(planned) {
		paths = append(paths, reports.BerkeleyFiles(folder, planned.Dataset(planned.Rows[i].Dataset).IDs)...)
	}
	return paths
}

var unsafeInFolderName = regexp.MustCompile(`[^\pL\pN]+`)

// berkeleyFolders returns a folder for each of an evaluation's rows of files,
// which come first. A lone row has the output folder itself.
func berkeleyFolders(res *results.Results) []string {
	var folders []string
	for i, row := range res.Rows {
		if row.Role() == results.Contender {
			name := strings.Trim(unsafeInFolderName.ReplaceAllString(row.Name, "-"), "-")
			folders = append(folders, fmt.Sprintf("berkeley/%d-%.60s", i+1, name))
		}
	}
	if len(folders) == 1 {
		return []string{"."}
	}
	return folders
}

// The functions here refuse output that would land on a command's input, or on
// its other output. They judge by identity, and --force does not overrule them.

// refuseOutInTruth must come before the folder of --out is made.
func (s *session) refuseOutInTruth(data []datasets.Dataset) error {
	if s.out == "" {
		return nil
	}
	for _, truth := range lo.FlatMap(data, func(d datasets.Dataset, _ int) []string { return s.truthFolders(d) }) {
		if _, inside := outdir.Within(truth, s.out); inside {
			return fmt.Errorf("--out %s lies in the folder of the truth, %s, where its files would be "+
				"taken for truth; name a folder outside it", s.out, truth)
		}
	}
	return nil
}

// foldersOf returns the data sets of saved results that are a user's own folders.
func foldersOf(res *results.Results) []datasets.Dataset {
	own := lo.Filter(res.Datasets, func(info results.DatasetInfo, _ int) bool { return info.Folder != nil })
	return lo.Map(own, func(info results.DatasetInfo, _ int) datasets.Dataset {
		return datasets.Folder(info.Folder.Images, info.Folder.Truth)
	})
}

func (s *session) truthFolders(d datasets.Dataset) []string {
	if _, truth, _, _ := d.Folders(); truth != "" {
		return []string{truth}
	}
	set, err := d.Open(s.data)
	if err != nil {
		return nil // The run will download the data, or say what is wrong with it.
	}
	return lo.Uniq(lo.FilterMap(set.Samples, func(sample datasets.Sample, _ int) (string, bool) {
		truth, hasFiles := lo.Last(sample.Files()) // The truth is listed last.
		return filepath.Dir(truth), hasFiles
	}))
}

// gateFile is a file that a flag of the gate names.
type gateFile struct {
	flag, path string
	// isBaseline is set once the file has been read as one. It is then no other input, even if --depends covers it.
	isBaseline bool
}

// overlaps returns the error for a file that is something else too.
func (f gateFile) overlaps(other any) error {
	return advice.Errorf("%v is also %v, which it would ruin; name another file", advice.Set(f.flag, f.path), other)
}

// refuseSharedFiles wants each flag to have a file of its own.
func refuseSharedFiles(files []gateFile) error {
	for i, file := range files {
		for _, other := range files[:i] {
			if outdir.Same(file.path, other.path) {
				return file.overlaps(advice.Sprintf("the file of %v", advice.Name(other.flag)))
			}
		}
	}
	return nil
}

// refuseOverlap takes the paths that a job reads, and the names that it may write in --out.
func (f gateFile) refuseOverlap(inputs []string, out string, names []string) error {
	if outdir.Exists(f.path) && !f.isBaseline {
		if at := slices.IndexFunc(inputs, func(input string) bool { return outdir.Same(input, f.path) }); at >= 0 {
			return f.overlaps("the input " + inputs[at])
		}
	}
	if name, inside := outdir.Within(out, f.path); inside && outdir.Collides(name, names) {
		return f.overlaps("a part of the output in " + out)
	}
	return nil
}

// refuseAppending fails for a file that is no place for Markdown: any output of
// ours, and data such as results, a baseline, a model or an image.
func (f gateFile) refuseAppending() error {
	if info, err := os.Stat(f.path); err != nil || !info.Mode().IsRegular() {
		return nil //nolint:nilerr // A new file, or a stream such as /dev/stdout, has nothing to lose.
	}
	if outdir.IsPublished(f.path) {
		return f.overlaps("a part of an earlier output")
	}
	data, _ := os.ReadFile(f.path) // A file may allow writing only.
	if json.Valid(data) || reports.IsJUnit(data) || bytes.IndexByte(data, 0) >= 0 {
		return f.overlaps("a file of data")
	}
	return nil
}

// namedInOut lists the files in any subfolder of --out that a command's line names,
// since the program may well read them.
func (j *job) namedInOut() (files []string) {
	for _, row := range j.experiment.Rows {
		command, isCommand := row.Method.(external.Command)
		if !isCommand {
			continue
		}
		program, _ := command.Program() // The run reports a command that is not valid.
		for _, word := range program.Words("", "") {
			path := word[strings.Index(word, "=")+1:]
			if name, inside := outdir.Within(j.out, path); path != "" && inside && name != "." {
				files = append(files, external.Command{Line: "-", Depends: []string{path}}.Files()...)
			}
		}
	}
	return files
}
