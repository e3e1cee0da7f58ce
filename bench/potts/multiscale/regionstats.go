package multiscale

// An attribute is a number at each pixel, which regions average.
type attribute int

const (
	// These are CIELAB's L, a and b, and the logarithm of the gradient's size.
	lightness attribute = iota
	redness
	yellowness
	roughness
	lightnessSquared
	chromaSquared
	// fineDetail is the size of the lightness's Laplacian.
	fineDetail
	// These give a region's first and second moments. Places are measured from the
	// image's centre, in units of its diagonal.
	placeX
	placeY
	placeXX
	placeXY
	placeYY
	offCentre
	// These are the same all over a fragment. See [oversegmentation.measureConnectivity].
	frameDistance
	frameAbsorption
	attributes
)

// cooccurringDescriptors is the number of descriptors, from the first, for which
// regions keep a smoothed histogram.
const cooccurringDescriptors = 2

// regionStats holds the second pass's sums over a region's pixels.
type regionStats struct {
	attributes [attributes]float32
	textons    [scales][descriptors]histogram
	// smoothed holds the results of [textonStats.smooth] on those histograms.
	smoothed  [scales][cooccurringDescriptors]histogram
	embedding [len(diffusions)][embeddingSize]float32
	// fragments lists the region's parts.
	fragments []int32
}

func (s *regionStats) add(other *regionStats) {
	addTo(s.attributes[:], other.attributes[:])
	for scale := range scales {
		for d := range descriptors {
			addTo(s.textons[scale][d][:], other.textons[scale][d][:])
		}
		for d := range cooccurringDescriptors {
			addTo(s.smoothed[scale][d][:], other.smoothed[scale][d][:])
		}
	}
	for i := range s.embedding {
		addTo(s.embedding[i][:], other.embedding[i][:])
	}
	s.fragments = append(s.fragments, other.fragments...)
}

// measureRegions sums the attributes and counts the textons of each fragment's pixels.
func (o *oversegmentation) measureRegions(responses *filterResponses) {
	m := o.fragments
	w, h, diagonal := m.labels.W, m.labels.H, m.diagonal()
	o.regions = make([]regionStats, m.count)
	for i, label := range m.labels.Pix {
		stats := &o.regions[label]
		x, y := i%w, i/w
		l, a, b := m.lab[0].Pix[i], m.lab[1].Pix[i], m.lab[2].Pix[i]
		across, down := fromCentre(x, w), fromCentre(y, h)
		px, py := across*float32(w)/diagonal, down*float32(h)/diagonal
		own := [...]float32{
			lightness: l, redness: a, yellowness: b, lightnessSquared: square(l), chromaSquared: square(a) + square(b),
			roughness: responses.surface[roughness].Pix[i], fineDetail: responses.laplacian.Pix[i],
			placeX: px, placeY: py, placeXX: square(px), placeXY: times(px, py), placeYY: square(py),
			offCentre: square(across) + square(down),
		}
		addTo(stats.attributes[:len(own)], own[:])
		for scale := range scales {
			for d, book := range &o.textons[scale] {
				stats.textons[scale][d][book.texton(x, y)]++
			}
		}
	}
	for i := range o.regions {
		stats := &o.regions[i]
		for scale := range scales {
			for d := range cooccurringDescriptors {
				stats.smoothed[scale][d] = o.textons[scale][d].smooth(&stats.textons[scale][d])
			}
		}
	}
}

// fromCentre places pixel i of n on -0.5..0.5.
func fromCentre(i, n int) float32 { return (float32(i)+0.5)/float32(n) - 0.5 }
