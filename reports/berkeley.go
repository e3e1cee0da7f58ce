package reports

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/moby/sys/atomicwriter"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/metrics"
)

// berkeleyFile is one of the MATLAB benchmark's outputs: lines of numbers.
type berkeleyFile struct {
	name  string
	lines [][]float64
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
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, file := range slices.Concat(boundaryFiles(summary.Boundaries), regionFiles(summary.Regions),
		imageFiles(row)) {
		if err := file.save(dir); err != nil {
			return err
		}
	}
	return nil
}

// BerkeleyFiles lists what [SaveBerkeley] may write or remove in dir for a row with
// those images, with forward slashes.
func BerkeleyFiles(dir string, ids []string) []string {
	var names []string
	for _, file := range slices.Concat(boundaryFiles(nil), regionFiles(nil)) {
		names = append(names, path.Join(dir, file.name))
	}
	for _, id := range ids {
		names = append(names, path.Join(dir, countsFile(id)))
	}
	return names
}

func countsFile(id string) string { return id + "_ev1.txt" }

func (f *berkeleyFile) add(numbers ...float64) { f.lines = append(f.lines, numbers) }

func (f *berkeleyFile) save(dir string) error {
	path := filepath.Join(dir, f.name)
	if len(f.lines) == 0 {
		if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	var out bytes.Buffer
	for _, line := range f.lines {
		for _, number := range line {
			format := "%10.6g "
			if number == math.Trunc(number) { // Six digits would round a large count.
				format = "%10.0f "
			}
			fmt.Fprintf(&out, format, number)
		}
		out.Bytes()[out.Len()-1] = '\n'
	}
	return atomicwriter.WriteFile(path, out.Bytes(), 0o644)
}

func boundaryFiles(s *metrics.BoundarySummary) []berkeleyFile {
	best, curve, images := berkeleyFile{name: "eval_bdry.txt"}, berkeleyFile{name: "eval_bdry_thr.txt"},
		berkeleyFile{name: "eval_bdry_img.txt"}
	if s != nil {
		best.add(s.ODS.Threshold, s.ODS.Recall, s.ODS.Precision, s.ODS.F, s.OIS.Recall, s.OIS.Precision, s.OIS.F, s.AP)
		for _, p := range s.Curve {
			curve.add(p.Threshold, p.Recall, p.Precision, p.F)
		}
		for i, p := range s.Images {
			images.add(float64(i+1), p.Threshold, p.Recall, p.Precision, p.F)
		}
	}
	return []berkeleyFile{best, curve, images}
}

func imageFiles(row *results.RowResult) []berkeleyFile {
	var files []berkeleyFile
	for _, image := range row.Images {
		counts := image.Counts.Boundaries
		if counts == nil {
			continue
		}
		file := berkeleyFile{name: countsFile(image.ID)}
		for k, threshold := range counts.Thresholds() {
			file.add(threshold, float64(counts.CntR[k]), float64(counts.SumR), float64(counts.CntP[k]),
				float64(counts.SumP[k]))
		}
		files = append(files, file)
	}
	return files
}

func regionFiles(s *metrics.RegionSummary) []berkeleyFile {
	cover, coverCurve, coverImages := berkeleyFile{name: "eval_cover.txt"}, berkeleyFile{name: "eval_cover_th.txt"},
		berkeleyFile{name: "eval_cover_img.txt"}
	rand, randCurve := berkeleyFile{name: "eval_RI_VOI.txt"}, berkeleyFile{name: "eval_RI_VOI_thr.txt"}
	if s != nil {
		cover.add(s.Covering.Threshold, s.Covering.ODS, s.Covering.OIS, s.BestCovering)
		rand.add(s.Rand.Threshold, s.Rand.ODS, s.Rand.OIS, s.VI.Threshold, s.VI.ODS, s.VI.OIS)
		for k, threshold := range s.Thresholds {
			coverCurve.add(threshold, s.Covering.Curve[k])
			randCurve.add(threshold, s.Rand.Curve[k], s.VI.Curve[k])
		}
		for i, p := range s.Images {
			if p != (metrics.RegionPoint{}) {
				coverImages.add(float64(i+1), p.Threshold, p.Covering, p.ReverseCovering)
			}
		}
	}
	return []berkeleyFile{cover, coverCurve, coverImages, rand, randCurve}
}
