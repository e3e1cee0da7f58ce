package tiff

import (
	"errors"
	"strconv"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/internal/bitstream"
)

// Package ccitt of x/image reads neither TIFF's own run-length coding, which is
// MATLAB's default for masks, nor Group 3 with fill bits or in two dimensions.

const (
	longestWord    = 13
	straightDown   = 3
	passMode       = 7
	horizontalMode = 8
	// endOfLineZeros is the least number of zeros before the 1 that ends a line.
	endOfLineZeros = 11
)

// faxTable gives each word's place in its list. A key is the word's bits behind
// a 1, which keeps words of different lengths apart.
type faxTable map[uint64]int

func newFaxTable(words string) faxTable {
	table := faxTable{}
	for index, word := range strings.Fields(words) {
		key, _ := strconv.ParseUint("1"+word, 2, 64) // The words are constants.
		table[key] = index
	}
	return table
}

var (
	modeTable = newFaxTable(modeWords)
	runTables = [2]faxTable{newFaxTable(whiteWords + longWords), newFaxTable(blackWords + longWords)}

	errFax = errors.New("its fax coding is broken")
)

// faxDecoder reads rows of pixels. A row is a list of the columns at which the
// colour changes, starting from white.
type faxDecoder struct {
	*bitstream.Reader
	width int
}

// unpackFax fills dst with rows of bits, each from a new byte. White runs give 0.
func (p *Page) unpackFax(dst, src []byte) error {
	d := faxDecoder{bitstream.NewReader(src), p.chunkW}
	clear(dst)
	var above, row []int
	for rowSize := p.chunkRowSize(); len(dst) > 0; dst = dst[rowSize:] {
		fromAbove := p.compression == faxGroup4
		switch p.compression {
		case faxRuns:
			d.Align()
		case faxGroup3:
			d.skipEndOfLine()
			fromAbove = p.faxOptions&faxTwoDimensions != 0 && d.Take(1) == 0
		}
		var err error
		if fromAbove {
			row, err = d.differences(row[:0], above)
		} else {
			row, err = d.runs(row[:0])
		}
		if err != nil {
			return err
		}
		row = append(row, d.width)
		for i := 0; i+1 < len(row); i += 2 {
			for x := row[i]; x < row[i+1]; x++ {
				dst[x/8] |= 0x80 >> (x % 8)
			}
		}
		above, row = row, above
	}
	return nil
}

func (d *faxDecoder) skipEndOfLine() {
	if d.Peek(endOfLineZeros) != 0 {
		return
	}
	for !d.Overrun() && d.Take(1) == 0 {
		continue
	}
}

func (d *faxDecoder) word(table faxTable) (int, error) {
	for key := uint64(1); key < 1<<longestWord; {
		key = key<<1 | uint64(d.Take(1))
		if index, ok := table[key]; ok && !d.Overrun() {
			return index, nil
		}
	}
	return 0, errFax
}

// run reads the run that starts at column x, and appends its end to the row.
func (d *faxDecoder) run(row []int, x int) ([]int, error) {
	for {
		index, err := d.word(runTables[len(row)%2])
		if index < 64 {
			x += index
		} else {
			x += 64 * (index - 63)
		}
		if err != nil || x > d.width {
			return nil, errFax
		}
		if index < 64 {
			return append(row, x), nil
		}
	}
}

// runs reads a row that is coded by itself.
func (d *faxDecoder) runs(row []int) (_ []int, err error) {
	for x := 0; x < d.width; x = row[len(row)-1] {
		if row, err = d.run(row, x); err != nil {
			return nil, err
		}
	}
	return row, nil
}

// differences reads a row that is coded by how it differs from the row above.
func (d *faxDecoder) differences(row, above []int) ([]int, error) {
	changeAbove := func(i int) int {
		if i < len(above) {
			return above[i]
		}
		return d.width
	}
	for x, next := -1, 0; x < d.width; {
		for changeAbove(next) <= x {
			next++
		}
		// The reference is the first change to the right of x that leaves x's colour.
		reference := next + (next+len(row))%2
		mode, err := d.word(modeTable)
		if err != nil {
			return nil, err
		}
		switch mode {
		case passMode:
			x = changeAbove(reference + 1)
		case horizontalMode:
			for range 2 {
				if row, err = d.run(row, max(x, 0)); err != nil {
					return nil, err
				}
				x = row[len(row)-1]
			}
		default:
			change := changeAbove(reference) + mode - straightDown
			if change < max(x, 0) || change > d.width {
				return nil, errFax
			}
			row, x = append(row, change), change
		}
	}
	return row, nil
}
