package multiscale

// filterResponses holds the planes that the second pass reads.
type filterResponses struct {
	*pixelFeatures
	// surface is the surface descriptor. Its planes are the first four of [attribute].
	surface []*plane
	// smoothLab is CIELAB, a little blurred.
	smoothLab [3]*plane
	// laplacian is |∇²L|, for the lightness L. It is the fine detail that defocus removes.
	laplacian, smoothLaplacian *plane
	meanLaplacian              float32
	// xx, xy and yy are the structure tensor J, which is the local mean of ∇L ∇Lᵀ.
	xx, xy, yy *plane
}

func newFilterResponses(f *pixelFeatures) *filterResponses {
	const labSigma, laplacianSigma, tensorSigma = 1.15, 2, 2.8
	l := f.lab[0]
	r := &filterResponses{
		pixelFeatures: f, surface: []*plane{blank(l), blank(l), blank(l), blank(l)},
		laplacian: blank(l), xx: blank(l), xy: blank(l), yy: blank(l),
	}
	f.describeSurface(r.surface)
	for i, channel := range f.lab {
		r.smoothLab[i] = blur(channel, labSigma)
	}
	slopeX(r.xx, l)
	slopeY(r.yy, l)
	for y := range l.H {
		above, here, below := row(l, max(y-1, 0)), row(l, y), row(l, min(y+1, l.H-1))
		for x, centre := range here {
			left, right := here[max(x-1, 0)], here[min(x+1, l.W-1)]
			r.laplacian.Set(x, y, abs(times(4, centre)-left-right-above[x]-below[x]))
			dx, dy := r.xx.At(x, y), r.yy.At(x, y) // The products take the slopes' places.
			r.xx.Set(x, y, dx*dx)
			r.xy.Set(x, y, dx*dy)
			r.yy.Set(x, y, dy*dy)
		}
	}
	r.smoothLaplacian = blur(r.laplacian, laplacianSigma)
	r.meanLaplacian = meanOf(r.laplacian)
	for _, product := range []*plane{r.xx, r.xy, r.yy} {
		blurInto(product, product, tensorSigma)
	}
	return r
}

// edgel is a sample on an arc between two fragments, with all that its features read.
type edgel struct {
	sample
	*filterResponses
	votes    arcVotes
	textons  *[scales][descriptors]*textonStats
	coarsest [descriptors]*codebook
	// The discs are named by their radii.
	disc3, disc5, disc7, disc12, disc28 *disc

	// centredX and centredY are its place in the image, on -0.5..0.5.
	centredX, centredY float32
	// These are lightnesses along the normal: at the edgel, the extremes within 2
	// pixels of it, and on the two sides at 3 pixels.
	middle, darkest, lightest, darker, lighter float32
	// These are the roughnesses on the two sides, at 6 pixels.
	smoother, rougher float32
	// These are from [textonStats.associationAcross], averaged over the scales.
	negativePMI, cooccurrence [descriptors]float32
}

// moveTo puts the edgel at a sample, and reads what several features share.
func (e *edgel) moveTo(s sample) {
	l := e.lab[0]
	e.sample = s
	e.centredX, e.centredY = fromCentre(s.x, l.W), fromCentre(s.y, l.H)
	e.middle = e.at(l, 0)
	nearLow, nearHigh := e.sides(l, 1)
	farLow, farHigh := e.sides(l, 2)
	e.darkest, e.lightest = min(e.middle, nearLow, farLow), max(e.middle, nearHigh, farHigh)
	e.darker, e.lighter = e.sides(e.smoothLab[0], 3)
	e.smoother, e.rougher = e.sides(e.surface[roughness], 6)
	for d := range descriptors {
		e.negativePMI[d], e.cooccurrence[d] = 0, 0
		for scale := range scales {
			negativePMI, cooccurrence := e.textons[scale][d].associationAcross(s, e.disc7)
			e.negativePMI[d] += times(1.0/scales, negativePMI)
			e.cooccurrence[d] += times(1.0/scales, cooccurrence)
		}
	}
}

// at reads a plane at a distance from the edgel along its normal, toward region b.
func (e *edgel) at(p *plane, distance float32) float32 {
	// A crack lies between pixels, so x and y count half pixels.
	dx, dy := e.next()
	x := float32(2*e.x+dx+1) + times(2*distance, e.normalX)
	y := float32(2*e.y+dy+1) + times(2*distance, e.normalY)
	return p.At(min(max(int(x)/2, 0), p.W-1), min(max(int(y)/2, 0), p.H-1))
}

// across is how much greater a plane is on b's side than on a's.
func (e *edgel) across(p *plane, distance float32) float32 {
	return e.at(p, distance) - e.at(p, -distance)
}

// sides reads a plane on both sides.
func (e *edgel) sides(p *plane, distance float32) (lower, higher float32) {
	one, other := e.at(p, distance), e.at(p, -distance)
	return min(one, other), max(one, other)
}

// alignment is nᵀJn / trace J: the share of the gradient's energy that lies along the normal n.
func (e *edgel) alignment(distance float32) float32 {
	xx, xy, yy := e.at(e.xx, distance), e.at(e.xy, distance), e.at(e.yy, distance)
	along := times(xx, square(e.normalX)) + times(2*xy, e.normalX*e.normalY) + times(yy, square(e.normalY))
	return (along + 0.1) / (xx + yy + 0.2)
}

// coherence is (λ₁ - λ₂) / (λ₁ + λ₂), for the eigenvalues of J.
func (e *edgel) coherence() float32 {
	xx, xy, yy := e.at(e.xx, 0), e.at(e.xy, 0), e.at(e.yy, 0)
	return hypot(xx-yy, 2*xy) / (xx + yy + 0.2)
}

// overScales averages a measurement on a disc over one descriptor's codebooks.
func (e *edgel) overScales(measure func(*codebook, sample, *disc) float32, d int, around *disc) (mean float32) {
	for scale := range scales {
		mean += times(1.0/scales, measure(e.textons[scale][d].codebook, e.sample, around))
	}
	return mean
}
