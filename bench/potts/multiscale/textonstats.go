package multiscale

// textonStats says how often an image uses a codebook's textons, and with which others.
type textonStats struct {
	*codebook
	// information is -log P(a), for each texton a.
	information histogram
	// cooccurrence, on 0..1, is the cosine of two textons' counts over a grid of cells.
	// It is high for those found in the same parts of the image, like a zebra's stripes.
	cooccurrence [textons]histogram
}

func newTextonStats(book *codebook) *textonStats {
	// Every second pixel of every second row is counted.
	const stride, cellSide = 2, 24
	columns, rows := (book.w+cellSide-1)/cellSide, (book.h+cellSide-1)/cellSide
	cells := make([]histogram, columns*rows)
	var counts histogram
	var total float32
	for y := 0; y < book.h; y += stride {
		for x := 0; x < book.w; x += stride {
			texton := book.texton(x, y)
			total++
			counts[texton]++
			cells[y/cellSide*columns+x/cellSide][texton]++
		}
	}
	s := &textonStats{codebook: book, cooccurrence: cosines(cells)}
	for texton, count := range counts {
		s.information[texton] = -log((count + 1) / total) // A texton may be unused.
	}
	return s
}

// cosines compares each pair of textons by their counts in all the cells.
func cosines(cells []histogram) (cosine [textons]histogram) {
	var products [textons]histogram
	for i := range cells {
		for texton, count := range cells[i] {
			if count > 0 {
				addTimes(products[texton][:], cells[i][:], count)
			}
		}
	}
	for a := range textons {
		for b := range textons {
			cosine[a][b] = products[a][b] / sqrt((products[a][a]+1)*(products[b][b]+1))
		}
	}
	return cosine
}

// smooth multiplies a histogram by the matrix of co-occurrence.
func (s *textonStats) smooth(h *histogram) (smoothed histogram) {
	for texton, count := range h {
		if count > 0 {
			addTimes(smoothed[:], s.cooccurrence[texton][:], count)
		}
	}
	return smoothed
}

// associationAcross gives two means over the pairs of textons that straddle a sample.
// One is of -log(P(a, b) / (P(a) P(b))), which is minus their pointwise mutual
// information, and the other is of their co-occurrence.
func (s *textonStats) associationAcross(p sample, d *disc) (negativePMI, cooccurrence float32) {
	pixels, centre, pairs := s.pixels.Pix, s.at(p.x, p.y), d.around(p)
	for _, pair := range pairs {
		a, b := pixels[centre+int(pair[0])]%textons, pixels[centre+int(pair[1])]%textons
		negativePMI += s.surprise[a][b] - s.information[a] - s.information[b]
		cooccurrence += s.cooccurrence[a][b]
	}
	return negativePMI / float32(len(pairs)), cooccurrence / float32(len(pairs))
}
