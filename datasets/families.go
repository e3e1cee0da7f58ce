package datasets

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/scene"
	"github.com/pottsbench/pottsbench/datasets/internal/text"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// The names of the families.
const (
	bsds300     = "bsds300"
	bsds300Grey = "bsds300-grey"
	bsds500     = "bsds500"
	msrc        = "msrc"
	msrcCleaned = "msrc-cleaned"
	scenes      = "scenes"
	camouflage  = "camouflage"
	hardScenes  = "hard"
	// folder stands for a user's own files, which have no row in the table.
	folder = "folder"
)

// family describes the data sets that share a name.
type family struct {
	name string

	// What follows the slash in a data set's name depends on which of these
	// three is set. It is one of the splits, or a list of rows, whose sizes are
	// given from row 1, or the number of images to draw.
	splits   []split
	rowSizes []int
	draw     func(n int) (*raster.RGB, *raster.Labels)

	// prefix starts the ids of drawn images.
	prefix string
	// open pairs the files of public data, which come from source.
	open   func(Dataset, roots) (*Set, error)
	source *source

	// credit and note go into [Set.Credit] and [Set.Notes].
	credit, note string
	// splitHint follows the list of splits in the error for a wrong one.
	splitHint string
}

type split struct {
	name string
	size int
}

const (
	defaultSplit  = "test"
	defaultScenes = 8
	maxScenes     = 9999

	syntheticNote = "The images and their truth are synthetic."
	bsds300Hint   = " (its test is BSDS500's val)"
)

var (
	bsds300Splits = []split{{"train", 200}, {"test", 100}}
	msrcRowSizes  = []int{30, 30, 30, 30, 30, 30, 30, 30, 30, 32, 30, 34, 30, 30, 24, 30, 30, 30, 30, 21}
)

// families is the catalogue. A new family needs a row here, and a constructor.
var families = []family{
	{
		name: bsds300, splits: bsds300Splits, splitHint: bsds300Hint,
		open: openBSDS300, source: bsds300Source, credit: creditBSDS300,
	},
	{
		name: bsds300Grey, splits: bsds300Splits, splitHint: bsds300Hint,
		open: openGreyBSDS300, source: bsds300Source.alone(), credit: creditBSDS300,
	},
	{
		name: bsds500, splits: []split{{"train", 200}, {"val", 100}, {"test", 200}},
		open: openBSDS500, source: bsds500Source, credit: creditBSDS500,
	},
	{
		name: msrc, rowSizes: msrcRowSizes,
		open: openMSRC, source: msrcSource, credit: creditMSRC,
		note: "The handling of MSRC's void pixels is pottsbench's own; the published protocol is that of msrc-cleaned.",
	},
	{
		// Only the images can be fetched unattended; the truth has no direct address.
		name: msrcCleaned, rowSizes: msrcRowSizes,
		open: openCleanedMSRC, source: msrcSource, credit: creditMSRC + "; truth by " + creditCleanedMSRC,
	},
	{name: scenes, draw: scene.Landscape, prefix: "scene", note: syntheticNote},
	{name: camouflage, draw: scene.Camouflage, prefix: "camouflage", note: syntheticNote},
	{name: hardScenes, draw: scene.Hard, prefix: "hard", note: syntheticNote},
}

// kin returns the data set's row of the table. That of a folder is empty.
func (d Dataset) kin() family {
	f, _ := lo.Find(families, func(f family) bool { return f.name == d.family })
	return f
}

// Catalog lists the data sets that have names.
func Catalog() []Dataset {
	var all []Dataset
	for _, f := range families {
		if f.splits == nil {
			all = append(all, f.parse(""))
		}
		for _, s := range f.splits {
			all = append(all, f.parse(s.name))
		}
	}
	return all
}

// Parse is the inverse of [Dataset.String], for all but folders. A Berkeley
// data set with no split is its test split.
func Parse(name string) (Dataset, error) {
	familyName, detail, _ := strings.Cut(strings.ToLower(name), "/")
	var names []string
	for _, f := range families {
		if f.name == familyName {
			d := f.parse(detail)
			return d, d.validate()
		}
		names = append(names, f.name)
	}
	return Dataset{}, fmt.Errorf("there is no data set %q; choose from %s%s",
		name, strings.Join(names, ", "), advice.Suggest(familyName, names))
}

// parse reads what follows the slash. What is not a number becomes 0, which
// [family.check] refuses.
func (f family) parse(detail string) Dataset {
	d := Dataset{family: f.name}
	switch {
	case f.splits != nil:
		d.split = cmp.Or(detail, defaultSplit)
	case f.draw != nil:
		d.count, _ = strconv.Atoi(cmp.Or(detail, strconv.Itoa(defaultScenes)))
	default:
		for field := range strings.FieldsFuncSeq(detail, func(r rune) bool { return r == ',' }) {
			row, _ := strconv.Atoi(field)
			d.rows = append(d.rows, row)
		}
		d.rows = distinct(d.rows)
	}
	return d
}

func distinct(rows []int) []int { return slices.Compact(slices.Sorted(slices.Values(rows))) }

// String returns a name such as "bsds300/test", "msrc/1,10" or "scenes/8".
func (d Dataset) String() string {
	detail := d.split + strings.Join(lo.Map(d.rows, func(row, _ int) string { return strconv.Itoa(row) }), ",")
	if d.kin().draw != nil {
		detail = strconv.Itoa(d.count)
	}
	return strings.TrimSuffix(d.family+"/"+detail, "/")
}

// check refuses a split, row or count that the family does not have.
func (f family) check(d Dataset) error {
	switch {
	case f.splits != nil && f.expected(d) == 0:
		names := lo.Map(f.splits, func(s split, _ int) string { return s.name })
		return fmt.Errorf("%s has no split %q; choose %s%s", f.name, d.split, text.Or(names), f.splitHint)
	case f.draw != nil && (d.count < 1 || d.count > maxScenes):
		return fmt.Errorf("the count of %s must be a number from 1 to %d", f.name, maxScenes)
	case slices.ContainsFunc(d.rows, func(row int) bool { return row < 1 || row > len(f.rowSizes) }):
		return fmt.Errorf("the rows of %s are numbers from 1 to %d", f.name, len(f.rowSizes))
	}
	return nil
}

// expected returns the number of images in a whole copy of the data set.
func (f family) expected(d Dataset) int {
	chosen, _ := lo.Find(f.splits, func(s split) bool { return s.name == d.split })
	return d.count + chosen.size + lo.Sum(lo.Filter(f.rowSizes, func(_, i int) bool { return d.hasRow(i + 1) }))
}

func (d Dataset) hasRow(row int) bool { return len(d.rows) == 0 || slices.Contains(d.rows, row) }

// generate lists the first count images of a drawn family.
func (f family) generate(count int) *Set {
	set := &Set{Synthetic: true}
	for n := 1; n <= count; n++ {
		set.Samples = append(set.Samples, Sample{
			ID:   fmt.Sprintf("%s-%02d", f.prefix, n),
			draw: func() (*raster.RGB, *raster.Labels) { return f.draw(n) },
		})
	}
	return set
}
