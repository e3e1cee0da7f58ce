package raster

import (
	"slices"
	"testing"
)

func TestMirror(t *testing.T) {
	var got []int
	for i := -4; i < 8; i++ {
		got = append(got, Mirror(i, 3))
	}
	if want := []int{2, 2, 1, 0, 0, 1, 2, 2, 1, 0, 0, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRenumberKeepsRegionsAndPiecesSplitsThem(t *testing.T) {
	labels := &Labels{W: 3, H: 2, Pix: []int32{
		9, 4, Void,
		4, 9, 9,
	}}
	got, count := Renumber(labels)
	if want := []int32{0, 1, Void, 1, 0, 0}; count != 2 || !slices.Equal(got.Pix, want) {
		t.Errorf("Renumber = %v, %d; want %v, 2", got.Pix, count, want)
	}
	got, count = Pieces(labels)
	if want := []int32{0, 1, Void, 2, 3, 3}; count != 4 || !slices.Equal(got.Pix, want) {
		t.Errorf("Pieces = %v, %d; want %v, 4", got.Pix, count, want)
	}
}

func TestMeanColors(t *testing.T) {
	img := &RGB{W: 3, H: 1, Pix: []Color{{0, 10, 255}, {7, 7, 7}, {3, 20, 255}}}
	got := MeanColors(img, &Labels{W: 3, H: 1, Pix: []int32{5, 2, 5}})
	if want := []Color{{2, 15, 255}, {7, 7, 7}, {2, 15, 255}}; !slices.Equal(got.Pix, want) {
		t.Errorf("got %v, want %v", got.Pix, want)
	}
}
