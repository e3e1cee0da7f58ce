package edges

import (
	"math/bits"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// thin runs Guo and Hall's subiterations until nothing changes. Deletions are
// simultaneous, so each pass reads one buffer and writes the other; spare is a
// second bitmap of the same size. A band of rows is looked at again only while it
// or a neighbour has changed in the last two passes. By then both buffers agree on it.
func (b *bitmap) thin(spare *bitmap) {
	size := bandRows * b.stride
	bands := len(b.words) / size
	lastChange := make([]int, bands)
	from, to := b.words, spare.words
	for pass, latest := 1, 0; pass <= latest+2; pass++ {
		for band := 1; band < bands-1; band++ {
			if max(lastChange[band-1], lastChange[band], lastChange[band+1])+2 < pass {
				continue
			}
			start, end := band*size, (band+1)*size
			if thinWords(to[start:end], from[start-b.stride-1:end+b.stride+1], b.stride, pass%2 == 1) {
				lastChange[band], latest = pass, pass
			}
		}
		from, to = to, from
	}
}

// thinWordsPlain writes the words that one subiteration leaves, and reports
// whether it deleted any pixel. The window holds their old values, with a row
// and a word more at each end.
func thinWordsPlain(thinned, window []uint64, stride int, firstSubiteration bool) bool {
	var changed uint64
	count := len(thinned) + 2
	north, middle, south := window[:count], window[stride:][:count], window[2*stride:][:count]
	for i := 1; i < len(north)-1; i++ {
		if middle[i] == 0 {
			thinned[i-1] = 0
			continue
		}
		n, s := north[i], south[i]
		e, w := middle[i]>>1|middle[i+1]<<63, middle[i]<<1|middle[i-1]>>63
		ne, nw := n>>1|north[i+1]<<63, n<<1|north[i-1]>>63
		se, sw := s>>1|south[i+1]<<63, s<<1|south[i-1]>>63

		// The neighbours form one connected arc.
		arc1, arc2, arc3, arc4 := (ne|n)&^e, (nw|w)&^n, (sw|s)&^w, (se|e)&^s
		oneArc := (arc1 | arc2 | arc3 | arc4) &^ twoOrMore(arc1, arc2, arc3, arc4)
		// Of the two ways to pair the neighbours, the sparser fills 2 or 3 pairs.
		a1, a2, a3, a4 := e|ne, n|nw, w|sw, s|se
		b1, b2, b3, b4 := ne|n, nw|w, sw|s, se|e
		notEnd := twoOrMore(a1, a2, a3, a4) & twoOrMore(b1, b2, b3, b4) &^ (a1 & a2 & a3 & a4 & b1 & b2 & b3 & b4)
		sheltered := (sw | s | ^nw) & w
		if firstSubiteration {
			sheltered = (ne | n | ^se) & e
		}
		deleted := middle[i] & oneArc & notEnd &^ sheltered
		thinned[i-1] = middle[i] &^ deleted
		changed |= deleted
	}
	return changed != 0
}

func twoOrMore(a, b, c, d uint64) uint64 { return a&b | c&d | (a|b)&(c|d) }

// bitmap packs a mask 64 pixels to a word. Each row ends in at least one empty
// bit, and empty bands of rows lie above and below the image, so that shifting
// the words finds the eight neighbours of every pixel.
type bitmap struct {
	w, h, stride int
	words        []uint64
}

// bandRows is how many rows are thinned together.
const bandRows = 4

func newBitmap(w, h int) *bitmap {
	stride, bands := w/64+1, (h+bandRows-1)/bandRows+2
	return &bitmap{w: w, h: h, stride: stride, words: make([]uint64, stride*bands*bandRows)}
}

func (b *bitmap) set(x, y int) {
	b.words[(y+bandRows)*b.stride+x>>6] |= 1 << (x & 63)
}

// appendWithout appends the index of every pixel that is in b but not in other.
func (b *bitmap) appendWithout(pixels []int32, other *bitmap) []int32 {
	words, others := b.words[bandRows*b.stride:], other.words[bandRows*b.stride:]
	for i, word := range words {
		word &^= others[i]
		if word == 0 {
			continue
		}
		first := i/b.stride*b.w + i%b.stride*64
		for ; word != 0; word &= word - 1 {
			pixels = append(pixels, int32(first+bits.TrailingZeros64(word)))
		}
	}
	return pixels
}

// thinned thins the bitmap, and returns what is left as a mask.
func (b *bitmap) thinned() *raster.Mask {
	b.thin(newBitmap(b.w, b.h))
	mask := raster.New[bool](b.w, b.h)
	for _, i := range b.appendWithout(nil, newBitmap(b.w, b.h)) {
		mask.Pix[i] = true
	}
	return mask
}
