package tiff

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestThePredictorAddsIntegersOfEverySizeAndOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{1, 2, 4, 8}).Draw(t, "size")
		p := &Page{Channels: rapid.IntRange(1, 3).Draw(t, "channels")}
		p.file.bigEndian = rapid.Bool().Draw(t, "big-endian")
		encode := func(row []byte, v uint64) []byte {
			b := binary.LittleEndian.AppendUint64(nil, v)[:size]
			if p.file.bigEndian {
				slices.Reverse(b)
			}
			return append(row, b...)
		}
		var row, want []byte
		before := make([]uint64, p.Channels)
		for i, v := range rapid.SliceOf(rapid.Uint64()).Draw(t, "samples") {
			row, want = encode(row, v-before[i%p.Channels]), encode(want, v)
			before[i%p.Channels] = v
		}
		if p.accumulate(row, size); !bytes.Equal(row, want) {
			t.Errorf("got %v, want %v", row, want)
		}
	})
}
