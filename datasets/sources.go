package datasets

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

const (
	gpb          = "gpb"
	berkeleySite = "https://www2.eecs.berkeley.edu/Research/Projects/CS/vision/"
)

// source is something that can be fetched.
type source struct {
	name string
	// site is the publisher's folder of archives, or "" if none is known.
	site     string
	archives []string
	// top is the folder that the archives unpack into.
	top     string
	licence string
	// expected is the number of images in a whole copy.
	expected int
}

const berkeleyTerms = "It is for non-commercial research and education; do not redistribute it. Cite "

var sources = []source{
	{
		bsds300, berkeleySite + "bsds/", []string{"BSDS300-images.tgz", "BSDS300-human.tgz"}, "BSDS300",
		"BSDS300 is from the University of California, Berkeley. " + berkeleyTerms + "Martin, Fowlkes, Tal and Malik, ICCV 2001.", 300,
	},
	{
		bsds500, berkeleySite + "grouping/BSR/", []string{"BSR_bsds500.tgz"}, "BSR",
		"BSDS500 is from the University of California, Berkeley. " + berkeleyTerms + "Arbeláez, Maire, Fowlkes and Malik, TPAMI 2011.", 500,
	},
	{
		gpb, berkeleySite + "grouping/BSR/", []string{"BSR_full.tgz"}, "BSR",
		"BSDS500 with gPb's results is from the University of California, Berkeley. " + berkeleyTerms + "Arbeláez, Maire, Fowlkes and Malik, TPAMI 2011.", 500,
	},
	{
		msrc, "https://download.microsoft.com/download/3/3/9/339D8A24-47D7-412F-A1E8-1A415BC48A15/",
		[]string{"msrc_objcategimagedatabase_v2.zip"}, "MSRC_ObjCategImageDatabase_v2",
		"MSRC v2 is from Criminisi et al., Microsoft Research Cambridge. It is for non-commercial research; do not redistribute it.", 591,
	},
	{
		msrcCleaned, "", nil, "MSRC_cleaned",
		"The cleaned MSRC truth is for non-commercial research; do not redistribute it. Cite Malisiewicz and Efros, BMVC 2007.", 591,
	},
}

// Downloads lists the names that [Fetch] takes.
func Downloads() []string {
	var names []string
	for _, s := range sources {
		names = append(names, s.name)
	}
	return names
}

func findSource(name string) (source, error) {
	if d, err := Parse(name); err == nil && d.family != msrcCleaned {
		name = d.download()
	}
	if name == scenes || name == camouflage {
		return source{}, fmt.Errorf("%s is generated, and needs no download", name)
	}
	i := slices.Index(Downloads(), strings.ToLower(name))
	if i < 0 {
		return source{}, fmt.Errorf("there is no data set %q to fetch; choose from %s", name, strings.Join(Downloads(), ", "))
	}
	return sources[i], nil
}

// copies returns the folders that hold this source.
func (s source) copies(found roots) []string {
	switch s.name {
	case bsds300:
		return found.bsds300
	case bsds500:
		return found.bsds500
	case gpb:
		return slices.DeleteFunc(slices.Clone(found.gpb), func(dir string) bool { return !hasSplits(dir) })
	case msrc:
		return found.msrc
	}
	return found.cleaned
}

// count returns how many images are usable from this source's own files. A copy
// that cannot be listed has none.
func (s source) count(found roots) int {
	size := func(set *Set, err error) int {
		if err != nil {
			return 0
		}
		return len(set.Samples)
	}
	best := 0
	for _, dir := range s.copies(found) {
		n := 0
		switch s.name {
		case bsds300:
			n = size(BSDS300("train").openBSDS300(dir)) + size(BSDS300("test").openBSDS300(dir))
		case bsds500:
			for _, split := range splitNames {
				n += size(openBSDS500(dir, split))
			}
		case gpb:
			for _, split := range splitNames {
				n += countFiles(dir, split, ".mat")
			}
		case msrc:
			n = size(MSRC().openMSRC(roots{msrc: []string{dir}}))
		default:
			n = countFiles(dir, "", ".mat")
		}
		best = max(best, n)
	}
	return best
}

func countFiles(dir, sub, ext string) int {
	l, _ := listIfPresent(filepath.Join(dir, sub))
	return len(l.ending(ext))
}
