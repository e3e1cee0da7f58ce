package datasets

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// paintInOrder is the plain twin of reading masks: it sorts them, and paints one over another.
func paintInOrder(masks []*raster.Mask) *raster.Labels {
	labels := raster.New[int32](masks[0].W, masks[0].H)
	larger := func(a, b *raster.Mask) int { return cmp.Compare(look.Count(b), look.Count(a)) }
	for k, mask := range slices.SortedStableFunc(slices.Values(masks), larger) {
		for i, on := range mask.Pix {
			if on {
				labels.Pix[i] = int32(k + 1)
			}
		}
	}
	labels, _ = raster.Renumber(labels)
	return labels
}

// stackOf saves masks as one array of booleans, in each of NumPy's layouts.
func stackOf(masks []*raster.Mask, layersLast, columnMajor bool) string {
	w, h, n := masks[0].W, masks[0].H, len(masks)
	shape := pick(layersLast, [3]int{h, w, n}, [3]int{n, h, w})
	data := make([]byte, w*h*n)
	for k, mask := range masks {
		for i, on := range mask.Pix {
			at := pick(layersLast, [3]int{i / w, i % w, k}, [3]int{k, i / w, i % w})
			data[pick(columnMajor, at[0]+shape[0]*(at[1]+shape[1]*at[2]), at[2]+shape[2]*(at[1]+shape[1]*at[0]))] =
				pick[byte](on, 1, 0)
		}
	}
	header := fmt.Sprintf("{'descr': '|b1', 'fortran_order': %s, 'shape': (%d, %d, %d), }",
		pick(columnMajor, "True", "False"), shape[0], shape[1], shape[2])
	return fmt.Sprintf("\x93NUMPY\x01\x00\x76\x00%-117s\n%s", header, data)
}

func TestMasksEqualThosePaintedFromTheLargestToTheSmallest(t *testing.T) {
	const w, h = 7, 6
	rapid.Check(t, func(rt *rapid.T) {
		var masks []*raster.Mask
		for _, pix := range rapid.SliceOfN(rapid.SliceOfN(rapid.Bool(), w*h, w*h), 1, 5).Draw(rt, "masks") {
			masks = append(masks, &raster.Mask{W: w, H: h, Pix: pix})
		}
		path := file(t, "a.npy", stackOf(masks, rapid.Bool().Draw(rt, "last"), rapid.Bool().Draw(rt, "Fortran")))
		want := paintInOrder(masks).Pix
		predicted := must(PredictionFormat{Kind: Masks}.Read(path, Truth{W: w, H: h})).Labels
		truth := must(ReadTruth(TruthFormat{Kind: Masks}, path)).Annotations[0].Regions
		if !slices.Equal(predicted.Pix, want) || !slices.Equal(truth.Pix, want) {
			rt.Errorf("got %v and, as truth, %v; want %v", predicted.Pix, truth.Pix, want)
		}
	})
}

func TestAFolderOfMasksIsKeyedByEveryFile(t *testing.T) {
	key := func(second string) string {
		dir := tree(t, map[string]string{"a/0.pgm": pgm(stripe[uint8](4, 255, 0)), "a/1.pgm": second})
		return must(PredictionFormat{Kind: Masks}.FileKey(filepath.Join(dir, "a")))
	}
	if key(pgm(stripe[uint8](2, 255, 0))) == key(pgm(stripe[uint8](3, 255, 0))) {
		t.Error("a changed mask keeps its key")
	}
}

func TestMasksAreFoundInTheLayoutOfCellImages(t *testing.T) {
	dir := tree(t, map[string]string{
		"a/masks/x.pgm": pgm(stripe[uint8](4, 255, 0)), "a/masks/y.pgm": pgm(stripe[uint8](2, 1, 0)),
		"a/images/a.pgm": pgm(quadrants),
	})
	truth := must(must(Folder("", dir).WithTruthFormat(TruthFormat{Kind: Masks}).Open("")).Samples[0].Truth())
	if _, regions := raster.Renumber(truth.Annotations[0].Regions); regions != 3 || len(truth.Annotations) != 1 {
		t.Errorf("%d annotators and %d regions, want 1 and 3", len(truth.Annotations), regions)
	}
}

func TestWhatIsNoMaskIsRefused(t *testing.T) {
	read := func(files map[string]string) error {
		_, err := PredictionFormat{Kind: Masks}.Read(tree(t, files), Truth{W: 20, H: 20})
		return err
	}
	wantError(t, read(map[string]string{"0.pgm": pgm(quadrants)}), "0.pgm", "--kind labels")
	wantError(t, read(map[string]string{"0.pgm": pgm(stripe[uint8](2, 1, 0)), "1.pgm": "P2 2 1 1 0 1"}),
		"1.pgm", "first mask is 20×20")
	wantError(t, read(map[string]string{"a.json": `[{"size": [900, 900], "counts": [810000]}]`}), "a.json", "900×900")
	wantError(t, read(map[string]string{"deeper/0.pgm": pgm(quadrants)}), "holds folders")
}

func TestAWhiteOf253To255IsOneValue(t *testing.T) {
	speckled := func(width int) string {
		return file(t, "a.pgm", pgm(func(x, y int) uint8 { return stripe(width, uint8(253+(x+y*y)%3), 0)(x, y) }))
	}
	lines, object := must(ReadTruth(TruthFormat{}, speckled(1))), must(ReadTruth(TruthFormat{Kind: Labels}, speckled(8)))
	predicted := must(PredictionFormat{Kind: Labels}.Read(speckled(8), object))
	if len(lines.Warnings)+len(object.Warnings)+len(predicted.Warnings) > 0 {
		t.Errorf("got %q, %q and %q", lines.Warnings, object.Warnings, predicted.Warnings)
	}
	if slices.Max(object.Annotations[0].Regions.Pix) != 1 || slices.Max(predicted.Labels.Pix) != 1 {
		t.Error("the white is several regions")
	}
}
