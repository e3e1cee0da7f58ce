package coco

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// A 3×2 image, whose mask is the lower left pixel and the middle column.
const plain = `{"size": [2, 3], "counts": [1, 3, 2]}`

func TestEveryFormHoldsTheSameMask(t *testing.T) {
	for _, text := range []string{
		`[` + plain + `]`,
		"\ufeff" + ` [{"segmentation": ` + plain + `, "area": 3, "bbox": [0, 0, 2, 2]}]`,
		`{"image": {"width": 3, "height": 2}, "annotations": [{"segmentation": {"size": [2, 3], "counts": "132"}}]}`,
	} {
		file, err := Decode([]byte(text), 10)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		got := slices.Sorted(file.Pixels(0))
		if file.W != 3 || file.H != 2 || file.Len() != 1 || !slices.Equal(got, []int{1, 3, 4}) {
			t.Errorf("%s: %d×%d with the pixels %v", text, file.W, file.H, got)
		}
	}
}

func TestPackedCountsAreSignedDifferences(t *testing.T) {
	// 40 is 8 with the bit for more, then 1. The fourth is 2 − 1, and the fifth 3 + 4.
	if got := unpack("X123O4"); !slices.Equal(got, runs{40, 2, 3, 1, 7}) {
		t.Errorf("got %v", got)
	}
}

func TestBadFilesNameTheirCause(t *testing.T) {
	huge := `{"size": [4000, 4000], "counts": [0, 16000000]}`
	for text, want := range map[string]string{
		`[{"segmentation": [[1, 2, 3, 4, 5, 6]]}]`: "polygons",
		`{"shapes": []}`:                                      "not COCO's JSON",
		`[{"size": [2, 3], "counts": [1, 3`:                   "not COCO's JSON",
		`[{"bbox": [0, 0, 1, 1]}]`:                            "mask 1: it has no run lengths",
		`[{"size": [2, 3], "counts": [1, 3]}]`:                "do not add up",
		`[{"size": [2, 3], "counts": [9, -3]}]`:               "do not add up",
		`[{"size": [2, 3], "counts": "13 2"}]`:                "do not add up",
		`[{"size": [4294967296, 4294967296], "counts": [0]}]`: "no size",
		`[{"size": [30000, 30000], "counts": [900000000]}]`:   "megapixels",
		`[` + plain + `, {"size": [3, 2], "counts": [6]}]`:    "mask 2: it is 2×3",
		`[` + strings.Repeat(huge+",", 199) + huge + `]`:      "together cover",
		`[` + strings.Repeat(plain+",", 200) + plain + `]`:    "limit of 200 masks",
		fmt.Sprintf(`[{"image_id": 1, "segmentation": %s}, {"image_id": 2, "segmentation": %[1]s}]`, plain): "several images",
	} {
		if _, err := Decode([]byte(text), 200); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(`[` + plain + `]`))
	f.Add([]byte(`{"annotations": [{"image_id": 1, "segmentation": {"size": [1, 53], "counts": "X123O4"}}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Decode(data, 10)
		if err != nil || file.area() > 1<<16 {
			return
		}
		drawn := 0
		for mask := range file.Len() {
			for i := range file.Pixels(mask) {
				if drawn++; i < 0 || i >= file.W*file.H {
					t.Fatalf("pixel %d of %d×%d", i, file.W, file.H)
				}
			}
		}
		if drawn != file.area() {
			t.Errorf("%d pixels were drawn, of %d", drawn, file.area())
		}
	})
}
