package datasets

import (
	"cmp"
	"maps"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

func openMSRC(d Dataset, found roots) (*Set, error) {
	return fullest(found[msrc], func(root string) (*Set, error) { return d.readMSRC(root, "", ".bmp") })
}

func openCleanedMSRC(d Dataset, found roots) (*Set, error) {
	if len(found[msrc]) > 0 && len(found[msrcCleaned]) == 0 {
		return nil, advice.Errorf("found MSRC's images in %s but not the cleaned truth of Malisiewicz and Efros; "+
			"get its archive from the page %s, run %v on it as in %v, and let %v name a folder above both",
			filepath.Clean(found[msrc][0]), cleanedMSRCPage,
			option.With(option.Fetch, msrcCleaned), option.Archive, option.Data)
	}
	return fullest(found[msrc], func(root string) (*Set, error) {
		return fullest(found[msrcCleaned], func(dir string) (*Set, error) { return d.readMSRC(root, dir, ".mat") })
	})
}

// readMSRC pairs the images below root with the truth in a folder, or else with its own.
func (d Dataset) readMSRC(root, truthDir, truthExtension string) (*Set, error) {
	l, err := list(root)
	if err != nil {
		return nil, err
	}
	images, imagesErr := filesByID(l.folder("Images"), "", ".bmp")
	truth, truthErr := filesByID(cmp.Or(truthDir, l.folder("GroundTruth")), mapfile.MSRCTruthSuffix, truthExtension)
	maps.DeleteFunc(images, d.outsideRows)
	maps.DeleteFunc(truth, d.outsideRows)
	return pair(images, single(truth)), cmp.Or(imagesErr, truthErr)
}

// outsideRows looks at the row in an id of the form ROW_NUMBER_s.
func (d Dataset) outsideRows(id, _ string) bool {
	prefix, _, _ := strings.Cut(id, "_")
	row, err := strconv.Atoi(prefix)
	return err != nil || !d.hasRow(row)
}
