package datasets

import (
	"errors"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// msrcRowSizes is the number of images in each row, from row 1.
var msrcRowSizes = [...]int{30, 30, 30, 30, 30, 30, 30, 30, 30, 32, 30, 34, 30, 30, 24, 30, 30, 30, 30, 21}

const msrcTruthSuffix = "_GT"

var msrcTruthName = regexp.MustCompile(`^\d+_\d+_s` + msrcTruthSuffix + `$`)

func isMSRCTruth(path string) bool { return msrcTruthName.MatchString(stem(path)) }

func (d Dataset) openMSRC(found roots) (*Set, error) {
	best := &Set{}
	for _, root := range found.msrc {
		l, err := list(root)
		if err != nil {
			return nil, err
		}
		images, err := filesByID(l.folder("Images"), "", ".bmp")
		if err != nil {
			return nil, err
		}
		maps.DeleteFunc(images, d.outsideRows)
		truthDirs, ext := []string{l.folder("GroundTruth")}, ".bmp"
		if d.family == msrcCleaned {
			truthDirs, ext = found.cleaned, ".mat"
		}
		if len(truthDirs) == 0 {
			return nil, errors.New("found MSRC's images in " + filepath.Clean(root) + " but not the cleaned truth of Malisiewicz and Efros; " +
				`install its archive with "pottsbench fetch msrc-cleaned --archive FILE", and let --data name a folder above both`)
		}
		for _, dir := range truthDirs {
			truth, err := filesByID(dir, msrcTruthSuffix, ext)
			if err != nil {
				return nil, err
			}
			maps.DeleteFunc(truth, d.outsideRows)
			best = fuller(best, pair(images, single(truth), TruthFormat{}))
		}
	}

	best.Expected = 0
	for i, size := range msrcRowSizes {
		if len(d.rows) == 0 || slices.Contains(d.rows, i+1) {
			best.Expected += size
		}
	}
	best.Credit = "Criminisi et al., Microsoft Research Cambridge"
	if d.family == msrcCleaned {
		best.Credit += "; truth by Malisiewicz and Efros, BMVC 2007"
	} else if len(best.Samples) > 0 {
		best.Notes = append(best.Notes, "MSRC has no standard protocol for these scores; the handling of void pixels is pottsbench's own.")
	}
	return best, nil
}

// outsideRows looks at the row in an id of the form ROW_NUMBER_s.
func (d Dataset) outsideRows(id, _ string) bool {
	prefix, _, _ := strings.Cut(id, "_")
	row, err := strconv.Atoi(prefix)
	return err != nil || len(d.rows) > 0 && !slices.Contains(d.rows, row)
}
