package datasets

import (
	"cmp"
	_ "embed"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/fetch"
)

const (
	// gpb is the one source that is not named for a family.
	gpb = "gpb"

	berkeleySite  = "https://www2.eecs.berkeley.edu/Research/Projects/CS/vision/"
	berkeleyTerms = " is from the University of California, Berkeley. " +
		"It is for non-commercial research and education; do not redistribute it. Cite "
	// bsdsMirror holds BSDS500 with gPb's results. GitHub may pack it anew, so only its files are known.
	bsdsMirror      = "https://github.com/BIDS/BSDS500/archive/a04b7c6c3a9f0ace74bf205c72a43d32e1c72722.zip"
	cleanedMSRCPage = "http://www.cs.cmu.edu/~tmalisie/projects/bmvc07/"

	creditBSDS300     = "Martin, Fowlkes, Tal and Malik, ICCV 2001"
	creditBSDS500     = "Arbeláez, Maire, Fowlkes and Malik, TPAMI 2011"
	creditMSRC        = "Criminisi et al., Microsoft Research Cambridge"
	creditCleanedMSRC = "Malisiewicz and Efros, BMVC 2007"
)

// source is something that can be fetched, and how to tell that it has been.
type source struct {
	fetch.Source
	// expected is the number of images in a whole copy.
	expected int
	// count returns how many images are usable from one copy's own files.
	count func(dir string) int
	// isHalf, for a source in two archives, recognises the files of either.
	isHalf func(top string) bool
	// standIn has the same images, and is fetched if this source fails.
	standIn *source
}

//go:embed bsds500-folders.txt
var bsds500Folders string

var (
	bsds300Source = &source{
		Source: fetch.Source{
			Name: bsds300, Top: "BSDS300", Licence: "BSDS300" + berkeleyTerms + creditBSDS300 + ".",
			Site: berkeleySite + "bsds/", Archives: []string{"BSDS300-images.tgz", "BSDS300-human.tgz"},
		},
		expected: 300,
		count:    sumOfSplits(func(dir, split string) int { return size(readBSDS300(dir, split, inColour)) }),
		isHalf: func(top string) bool {
			return hasSplits(filepath.Join(top, "images")) || disk.IsFolder(filepath.Join(top, "human", inColour))
		},
		standIn: bsds500Source,
	}
	bsds500Source = &source{
		Source: fetch.Source{
			Name: bsds500, Top: "BSR", Licence: "BSDS500" + berkeleyTerms + creditBSDS500 + ".",
			Site: berkeleySite + "grouping/BSR/", Archives: []string{"BSR_bsds500.tgz"},
			// Several unrelated public projects record this digest.
			SHA256: map[string]string{
				"BSR_bsds500.tgz": "97e49d31764f3912f0c4122707d53062ac9e783ba0f095e447a4d53c1a41af8e",
			},
			Folders: bsds500Folders, Fallbacks: []string{bsdsMirror, "BSR_full.tgz"},
			Size: "BSDS500 is 71 MB, or at least 140 MB with gPb's results.",
		},
		expected: 500,
		count:    sumOfSplits(func(dir, split string) int { return size(readBSDS500(dir, split)) }),
	}
	gpbSource = &source{
		Source: fetch.Source{
			Name: gpb, Top: "BSR", Licence: "BSDS500 with gPb's results" + berkeleyTerms + creditBSDS500 + ".",
			Site: berkeleySite + "grouping/BSR/", Archives: []string{"BSR_full.tgz"},
			Folders: bsds500Folders, Fallbacks: []string{bsdsMirror, "BSR_bsds500.tgz"},
			Size: "The whole of it is at least 140 MB.",
		},
		expected: 500,
		count:    sumOfSplits(func(dir, split string) int { return countMATFiles(filepath.Join(dir, split)) }),
	}
	msrcSource = &source{
		Source: fetch.Source{
			Name: msrc, Top: "MSRC_ObjCategImageDatabase_v2",
			Licence:  "MSRC v2 is from " + creditMSRC + ". It is for non-commercial research; do not redistribute it.",
			Site:     "https://download.microsoft.com/download/3/3/9/339D8A24-47D7-412F-A1E8-1A415BC48A15/",
			Archives: []string{"msrc_objcategimagedatabase_v2.zip"},
		},
		expected: 591,
		count:    func(dir string) int { return size(openMSRC(Dataset{}, roots{msrc: {dir}})) },
	}
	cleanedMSRCSource = &source{
		Source: fetch.Source{
			Name: msrcCleaned, Top: "MSRC_cleaned", Page: cleanedMSRCPage,
			Licence: "The cleaned MSRC truth is for non-commercial research; do not redistribute it. Cite " +
				creditCleanedMSRC + ".",
		},
		expected: 591,
		count:    countMATFiles,
	}

	sources = []*source{bsds300Source, bsds500Source, gpbSource, msrcSource, cleanedMSRCSource}
)

// alone returns the source without its stand-in.
func (s source) alone() *source {
	s.standIn = nil
	return &s
}

// Downloads lists the names that [Fetch] takes.
func Downloads() []string { return lo.Map(sources, func(s *source, _ int) string { return s.Name }) }

// findSource takes the name of a source, or of a data set that comes from it.
func findSource(name string) (*source, error) {
	d, err := Parse(name)
	if i := slices.Index(Downloads(), cmp.Or(d.family, strings.ToLower(name))); i >= 0 {
		return sources[i], nil
	}
	if err != nil {
		return nil, fmt.Errorf("there is no data set %q to fetch; choose from %s%s",
			name, strings.Join(Downloads(), ", "), advice.Suggest(name, Downloads()))
	}
	if d.kin().source == nil {
		return nil, fmt.Errorf("%s is generated, and needs no download", d.family)
	}
	return d.kin().source, nil
}

// fullest returns the copy at or below dir that has the most usable images, and
// their number. A folder that cannot be listed has none.
func (s *source) fullest(dir string) (root string, images int) {
	found, _ := locate(dir)
	for _, candidate := range found[s.Name] {
		if n := s.count(candidate); n > images {
			root, images = candidate, n
		}
	}
	return root, images
}

func sumOfSplits(count func(dir, split string) int) func(dir string) int {
	return func(dir string) int { return lo.SumBy(splitNames, func(split string) int { return count(dir, split) }) }
}

func size(set *Set, err error) int {
	if err != nil {
		return 0
	}
	return len(set.Samples)
}

func countMATFiles(dir string) int {
	l, _ := listIfPresent(dir)
	return len(l.ending(".mat"))
}
