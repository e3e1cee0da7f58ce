package app

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/reports"
)

// claims lists what the job may write in the folder of --out, so that a file in the
// way is found before the work. Publishing checks the real paths again.
func (j *job) claims(planned *results.Results) []string {
	paths := resultPaths(planned)
	if planned.Shard == (results.Shard{}) {
		paths = append(paths, reports.Files(j.out, planned, j.tableNames(planned)...)...)
	}
	if !j.berkeley {
		return paths
	}
	for _, file := range slices.Clone(paths) {
		if plot, isPlot := strings.CutPrefix(file, plotsFolder+"/"); isPlot {
			paths = append(paths, plot)
		}
	}
	for i, folder := range berkeleyFolders(planned) {
		paths = append(paths, reports.BerkeleyFiles(folder, planned.Dataset(planned.Rows[i].Dataset).IDs)...)
	}
	return paths
}

func resultPaths(planned *results.Results) []string {
	paths := []string{results.FileName, path.Join(unfinishedFolder, results.FileName)}
	for _, row := range planned.Rows {
		if row.Saved == "" {
			continue
		}
		for _, id := range planned.Dataset(row.Dataset).IDs {
			paths = append(paths, bench.SegmentationFiles(row.Saved, id)...)
		}
	}
	return paths
}

// usualTables names those that any results with such rows have.
func usualTables(planned *results.Results) []string {
	if len(planned.Rows) == 0 {
		return nil
	}
	names := append([]string{"scores", "images"}, planned.ErrorTableNames()...)
	var withBase []string
	for _, row := range planned.Rows {
		if row.Base && !slices.Contains(withBase, row.Dataset) {
			withBase = append(withBase, row.Dataset)
			names = append(names, strings.TrimSuffix(fmt.Sprint("changes-", len(withBase)), "-1"))
		}
	}
	return names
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
