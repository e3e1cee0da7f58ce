package seg

import (
	"slices"
	"strings"
	"testing"
)

const sample = "format ascii cr\nheight 2\nsegments 2\nwidth 3\ndata\n1 1 1 2\n0 0 0 2\n0 1 0 0\n"

func TestDecodeHoweverItWasSaved(t *testing.T) {
	utf16 := "\xff\xfe" + strings.Join(strings.Split(sample, ""), "\x00") + "\x00"
	for _, text := range []string{
		sample, "\ufeff" + sample, utf16, strings.TrimSpace(sample),
		strings.ReplaceAll(sample, "\n", "\r\n"), strings.ReplaceAll(sample, "\n", "\r"),
		strings.ReplaceAll(sample, " ", "\t "), strings.ReplaceAll(sample, "\n", " # note\n\n# note\n"),
	} {
		got, err := Decode([]byte(text), 6)
		if err != nil || got.W != 3 || !slices.Equal(got.Pix, []int32{0, 0, 0, 0, 1, 1}) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}

func TestDecodeNamesTheFault(t *testing.T) {
	for _, c := range [][3]string{
		{"0 1 0 0\n", "", "only 5 of the 6"},
		{"0 1 0 0", "0 1 1 1", "line 8: row 1, column 1 is named a second time"},
		{"0 1 0 0", "0 2 0 0", "line 8: row 2, column 0 is outside"},
		{"1 1 1 2", "1 1 2 1", "backwards"},
		{"1 1 1 2", "2 1 1 2", "segments count from 0"},
		{"1 1 1 2", "1,1,1,2", "four whole numbers"},
		{"1 1 1 2", "1 -1 1 2", "four whole numbers"},
		{"width 3\n", "", `"width N"`},
		{"width 3", "width 3\nwidth 4", "both 3 and 4"},
		{"width 3", "width 3.5", "whole number"},
		{"width 3", "width 2000000000", "past the limit"},
		{"data\n", "", `no line "data"`},
		{"ascii", "binary", "binary"},
	} {
		if _, err := Decode([]byte(strings.Replace(sample, c[0], c[1], 1)), 6); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q: got %v, want %q", c[1], err, c[2])
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(sample))
	f.Fuzz(func(t *testing.T, data []byte) {
		ImageID(data)
		if labels, err := Decode(data, 1000); err == nil && (len(labels.Pix) > 1000 || slices.Min(labels.Pix) < 0) {
			t.Errorf("accepted %v", labels)
		}
	})
}
