package tiff

import (
	"errors"
	"strconv"
	"strings"

	"github.com/samber/lo"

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
)

// faxDecoder reads rows of pixels. A row is a list of the columns at which the
// colour changes, starting from white.
type faxDecoder struct {
	*bitstream.Reader
	width int
	row   []int
	// broken is set at the first fault. What is read after that means nothing.
	broken bool
}

// unpackFax fills dst with rows of bits, each from a new byte. White runs give 0.
func (p *Page) unpackFax(dst, src []byte) error {
	d := faxDecoder{Reader: bitstream.NewReader(src), width: p.chunkW}
	clear(dst)
	var above []int
	for rowSize := p.chunkRowSize(); len(dst) > 0; dst = dst[rowSize:] {
		fromAbove := p.compression == faxGroup4
		switch p.compression {
		case faxRuns:
			d.Align()
		case faxGroup3:
			d.skipEndOfLine()
			fromAbove = p.faxOptions&faxTwoDimensions != 0 && d.Take(1) == 0
		}
		if fromAbove {
			d.differences(above)
		} else {
			d.runs()
		}
		if d.broken {
			return errors.New("its fax coding is broken")
		}
		d.row = append(d.row, d.width)
		for i := 0; i+1 < len(d.row); i += 2 {
			for x := d.row[i]; x < d.row[i+1]; x++ {
				dst[x/8] |= 0x80 >> (x % 8)
			}
		}
		above, d.row = d.row, above[:0]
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

func (d *faxDecoder) word(table faxTable) int {
	for key := uint64(1); key < 1<<longestWord; {
		key = key<<1 | uint64(d.Take(1))
		if index, ok := table[key]; ok && !d.Overrun() {
			return index
		}
	}
	d.broken = true
	return 0
}

// run reads the run that starts at column x, appends its end to the row, and returns that.
func (d *faxDecoder) run(x int) int {
	table := runTables[len(d.row)%2]
	index := d.word(table)
	for ; index >= 64 && x <= d.width; index = d.word(table) {
		x += 64 * (index - 63)
	}
	x += index
	d.row, d.broken = append(d.row, x), d.broken || x > d.width
	return x
}

// runs reads a row that is coded by itself.
func (d *faxDecoder) runs() {
	for x := 0; x < d.width && !d.broken; {
		x = d.run(x)
	}
}

// differences reads a row that is coded by how it differs from the row above.
func (d *faxDecoder) differences(above []int) {
	changeAbove := func(i int) int { return lo.NthOr(above, i, d.width) }
	for x, next := -1, 0; x < d.width && !d.broken; {
		for changeAbove(next) <= x {
			next++
		}
		// The reference is the first change to the right of x that leaves x's colour.
		reference := next + (next+len(d.row))%2
		switch mode := d.word(modeTable); mode {
		case passMode:
			x = changeAbove(reference + 1)
		case horizontalMode: // Two runs follow.
			x = d.run(d.run(max(x, 0)))
		default:
			change := changeAbove(reference) + mode - straightDown
			d.broken = d.broken || change < max(x, 0) || change > d.width
			d.row, x = append(d.row, change), change
		}
	}
}

// The code words of ITU-T T.4, tables 2 to 4. Each colour lists the runs of 0 to
// 63 pixels, and then the multiples of 64 up to 1728. The multiples from 1792 to
// 2560 are the same for both.
const (
	whiteWords = `
		00110101 000111 0111 1000 1011 1100 1110 1111
		10011 10100 00111 01000 001000 000011 110100 110101
		101010 101011 0100111 0001100 0001000 0010111 0000011 0000100
		0101000 0101011 0010011 0100100 0011000 00000010 00000011 00011010
		00011011 00010010 00010011 00010100 00010101 00010110 00010111 00101000
		00101001 00101010 00101011 00101100 00101101 00000100 00000101 00001010
		00001011 01010010 01010011 01010100 01010101 00100100 00100101 01011000
		01011001 01011010 01011011 01001010 01001011 00110010 00110011 00110100
		11011 10010 010111 0110111 00110110 00110111 01100100 01100101
		01101000 01100111 011001100 011001101 011010010 011010011 011010100 011010101
		011010110 011010111 011011000 011011001 011011010 011011011 010011000 010011001
		010011010 011000 010011011`
	blackWords = `
		0000110111 010 11 10 011 0011 0010 00011
		000101 000100 0000100 0000101 0000111 00000100 00000111 000011000
		0000010111 0000011000 0000001000 00001100111 00001101000 00001101100 00000110111 00000101000
		00000010111 00000011000 000011001010 000011001011 000011001100 000011001101 000001101000 000001101001
		000001101010 000001101011 000011010010 000011010011 000011010100 000011010101 000011010110 000011010111
		000001101100 000001101101 000011011010 000011011011 000001010100 000001010101 000001010110 000001010111
		000001100100 000001100101 000001010010 000001010011 000000100100 000000110111 000000111000 000000100111
		000000101000 000001011000 000001011001 000000101011 000000101100 000001011010 000001100110 000001100111
		0000001111 000011001000 000011001001 000001011011 000000110011 000000110100 000000110101 0000001101100
		0000001101101 0000001001010 0000001001011 0000001001100 0000001001101 0000001110010 0000001110011 0000001110100
		0000001110101 0000001110110 0000001110111 0000001010010 0000001010011 0000001010100 0000001010101 0000001011010
		0000001011011 0000001100100 0000001100101`
	longWords = `
		00000001000 00000001100 00000001101 000000010010 000000010011 000000010100 000000010101 000000010110
		000000010111 000000011100 000000011101 000000011110 000000011111`
	// The modes are vertical from 3 left to 3 right, then pass, then horizontal.
	modeWords = "0000010 000010 010 1 011 000011 0000011 0001 001"
)
