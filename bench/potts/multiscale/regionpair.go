package multiscale

// pair is two regions and the border between them. They are ordered by area, so
// that no feature depends on which came first.
type pair struct {
	*border
	image        imageStats
	small, large side
	// steps are the border's mean steps, from the small region to the large.
	steps [stepCount]float32
	// [pair.compareEmbeddings] defines these.
	diffusionDistance, embeddingNorms [len(diffusions)]float32
}

// side is one region of a pair, with what several features share.
type side struct {
	*region
	mean [attributes]float32
	// outline is the length of its borders and of its contact with the image's frame.
	outline float32
	// abVariance is the sum of the variances of CIELAB's a and b.
	chroma, lightnessVariance, abVariance float32
	// xx and yy are the variances of its pixels' places. major and minor are twice
	// the eigenvalues of their covariance matrix.
	xx, yy, major, minor float32
	// [pair.compareTextons] defines these.
	novelty, purity [descriptors]float32
}

func newPair(o *oversegmentation, a, b *region, between *border) *pair {
	small, large := bySize(a, b)
	p := &pair{border: between, image: o.image, small: newSide(small), large: newSide(large)}
	perLength := 1 / between.length
	if small != a {
		perLength = -perLength
	}
	addTimes(p.steps[:], between.stats.steps[:], perLength)
	for d := range descriptors {
		p.compareTextons(d)
	}
	for t := range diffusions {
		p.diffusionDistance[t], p.embeddingNorms[t] = p.compareEmbeddings(t)
	}
	return p
}

func newSide(r *region) side {
	s := side{region: r, outline: r.perimeter + r.frame}
	addTimes(s.mean[:], r.stats.attributes[:], 1/r.area)
	covariance := func(a, b, product attribute) float32 { return s.mean[product] - times(s.mean[a], s.mean[b]) }

	s.chroma = hypot(s.mean[redness], s.mean[yellowness])
	s.lightnessVariance = max(covariance(lightness, lightness, lightnessSquared), 0)
	s.abVariance = max(s.mean[chromaSquared]-square(s.chroma), 0)

	// floor is about the square of a pixel, in diagonals.
	const floor = 3e-6
	s.xx = max(covariance(placeX, placeX, placeXX), 0) + floor
	s.yy = max(covariance(placeY, placeY, placeYY), 0) + floor
	gap := hypot(s.xx-s.yy, 2*covariance(placeX, placeY, placeXY))
	s.major, s.minor = s.xx+s.yy+gap, max(s.xx+s.yy-gap, floor)
	return s
}

// difference is the large region's mean of an attribute, less the small one's.
func (p *pair) difference(a attribute) float32 { return p.large.mean[a] - p.small.mean[a] }

func (p *pair) chromaDifference() float32 { return p.large.chroma - p.small.chroma }

// abDistanceSquared is Δa² + Δb².
func (p *pair) abDistanceSquared() float32 {
	return square(p.difference(redness)) + square(p.difference(yellowness))
}

// hueDistance is CIELAB's ΔH = √(Δa² + Δb² - ΔC²), where C is the chroma.
func (p *pair) hueDistance() float32 {
	return sqrt(max(p.abDistanceSquared()-square(p.chromaDifference()), 0))
}

// chromaticityDistance compares (a, b) / (L + 16), which dimming the light does not change.
func (p *pair) chromaticityDistance() float32 {
	difference := func(a attribute) float32 {
		return p.large.mean[a]/(p.large.mean[lightness]+16) - p.small.mean[a]/(p.small.mean[lightness]+16)
	}
	return hypot(difference(redness), difference(yellowness))
}

// fisherRatio is the logarithm of (μ₁ - μ₂)² / (σ₁² + σ₂²), with floors for noise.
func fisherRatio(distanceSquared, variance1, variance2 float32) float32 {
	return log(distanceSquared/(variance1+variance2+2) + 0.05)
}

// compareEmbeddings returns |u - v|² and |u|² + |v|², for the regions' mean
// embeddings u and v after one of the [diffusions].
func (p *pair) compareEmbeddings(diffusion int) (distance, norms float32) {
	for i := range embeddingSize {
		u := p.small.stats.embedding[diffusion][i] / p.small.area
		v := p.large.stats.embedding[diffusion][i] / p.large.area
		distance += square(u - v)
		norms += square(u) + square(v)
	}
	return distance, norms
}

// chiSquared is the χ² distance of the regions' histograms of a descriptor, averaged over the scales.
func (p *pair) chiSquared(d int) (distance float32) {
	small, large := &p.small.stats.textons, &p.large.stats.textons
	for scale := range scales {
		distance += chiSquared(&small[scale][d], &large[scale][d], p.small.area, p.large.area) / scales
	}
	return distance
}

// softCosine is gᵀCh / √(gᵀCg · hᵀCh), averaged over the scales. g and h are the
// regions' histograms, and C is the textons' co-occurrence.
func (p *pair) softCosine(d int) (cosine float32) {
	g, h := p.small.stats, p.large.stats
	for scale := range scales {
		product := func(a, b *regionStats) float32 { return dot(a.textons[scale][d][:], b.smoothed[scale][d][:]) }
		cosine += product(g, h) / (sqrt(product(g, g)*product(h, h)) + 1e-6) / scales
	}
	return min(cosine, 1)
}

// compareTextons sets both sides' novelty and purity. For a region with the normalised
// histogram g, beside one with h, they are
//
//	novelty = Σ g² / (g + 8h), averaged over the scales
//	purity  = Σ g², summed over the scales
//
// Novelty is about the share of the region whose textons the other lacks, which is
// small for a part beside its whole. One loop takes all four sums, for speed.
func (p *pair) compareTextons(d descriptor) {
	perSmall, perLarge := 1/p.small.area, 1/p.large.area
	var smallNovelty, largeNovelty, smallPurity, largePurity float32
	for scale := range scales {
		largeCounts := &p.large.stats.textons[scale][d]
		for texton, count := range &p.small.stats.textons[scale][d] {
			g, h := times(count, perSmall), times(largeCounts[texton], perLarge)
			smallNovelty += square(g) / (g + times(8, h) + 1e-9)
			largeNovelty += square(h) / (h + times(8, g) + 1e-9)
			smallPurity += square(g)
			largePurity += square(h)
		}
	}
	p.small.novelty[d], p.large.novelty[d] = min(smallNovelty/scales, 1), min(largeNovelty/scales, 1)
	p.small.purity[d], p.large.purity[d] = smallPurity, largePurity
}
