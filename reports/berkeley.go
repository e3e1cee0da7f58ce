package reports

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
)

// berkeleyOutput holds the MATLAB benchmark's files by their names. Each is lines of numbers.
type berkeleyOutput map[string][][]float64

// summaryFiles are those that sum up all the images.
var summaryFiles = []string{
	"eval_bdry.txt", "eval_bdry_thr.txt", "eval_bdry_img.txt",
	"eval_cover.txt", "eval_cover_th.txt", "eval_cover_img.txt", "eval_RI_VOI.txt", "eval_RI_VOI_thr.txt",
}

// SaveBerkeley writes a row's scores into dir as the eight eval_*.txt files of
// the Berkeley benchmark, so that its plot scripts can read them. Without region
// scores it writes the three boundary files, and removes any of the other five,
// which would be stale. Images are numbered as that benchmark numbers them, and
// each has its counts in ID_ev1.txt.
func SaveBerkeley(dir string, row *results.RowResult) error {
	sorted := *row
	sorted.Images = slices.SortedFunc(slices.Values(row.Images), func(a, b results.ImageResult) int {
		return strings.Compare(countsFile(a.ID), countsFile(b.ID))
	})
	summary, err := sorted.Summary()
	if err != nil {
		return err
	}
	out := berkeleyOutput{}
	out.addBoundaries(summary.Boundaries, sorted.Images)
	out.addRegions(summary.Regions)
	for _, name := range lo.Union(summaryFiles, slices.Sorted(maps.Keys(out))) {
		if err := saveNumbers(filepath.Join(dir, name), out[name]); err != nil {
			return err
		}
	}
	return nil
}

// BerkeleyFiles lists what [SaveBerkeley] may write or remove in dir for a row with
// those images, with forward slashes.
func BerkeleyFiles(dir string, ids []string) []string {
	names := slices.Concat(summaryFiles, lo.Map(ids, func(id string, _ int) string { return countsFile(id) }))
	return lo.Map(names, func(name string, _ int) string { return path.Join(dir, name) })
}

func countsFile(id string) string { return id + "_ev1.txt" }

func (o berkeleyOutput) add(name string, numbers ...float64) { o[name] = append(o[name], numbers) }

// saveNumbers removes the file if it has no lines.
func saveNumbers(path string, lines [][]float64) error {
	if len(lines) == 0 {
		if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	var out bytes.Buffer
	for _, line := range lines {
		for _, number := range line {
			format := "%10.6g "
			if number == math.Trunc(number) { // Six digits would round a large count.
				format = "%10.0f "
			}
			fmt.Fprintf(&out, format, number)
		}
		out.Bytes()[out.Len()-1] = '\n'
	}
	return datasets.WriteFile(path, out.Bytes())
}

func (o berkeleyOutput) addBoundaries(s *metrics.BoundarySummary, images []results.ImageResult) {
	if s == nil {
		return
	}
	o.add("eval_bdry.txt",
		s.ODS.Threshold, s.ODS.Recall, s.ODS.Precision, s.ODS.F, s.OIS.Recall, s.OIS.Precision, s.OIS.F, s.AP)
	for _, p := range s.Curve {
		o.add("eval_bdry_thr.txt", p.Threshold, p.Recall, p.Precision, p.F)
	}
	for i, p := range s.Images {
		o.add("eval_bdry_img.txt", float64(i+1), p.Threshold, p.Recall, p.Precision, p.F)
		if c := images[i].Counts.Boundaries; c != nil {
			for k, threshold := range c.Thresholds() {
				o.add(countsFile(images[i].ID),
					threshold, float64(c.CntR[k]), float64(c.SumR), float64(c.CntP[k]), float64(c.SumP[k]))
			}
		}
	}
}

func (o berkeleyOutput) addRegions(s *metrics.RegionSummary) {
	if s == nil {
		return
	}
	o.add("eval_cover.txt", s.Covering.Threshold, s.Covering.ODS, s.Covering.OIS, s.BestCovering)
	o.add("eval_RI_VOI.txt", s.Rand.Threshold, s.Rand.ODS, s.Rand.OIS, s.VI.Threshold, s.VI.ODS, s.VI.OIS)
	for k, threshold := range s.Thresholds {
		o.add("eval_cover_th.txt", threshold, s.Covering.Curve[k])
		o.add("eval_RI_VOI_thr.txt", threshold, s.Rand.Curve[k], s.VI.Curve[k])
	}
	for i, p := range s.Images {
		if p != (metrics.RegionPoint{}) {
			o.add("eval_cover_img.txt", float64(i+1), p.Threshold, p.Covering, p.ReverseCovering)
		}
	}
}
