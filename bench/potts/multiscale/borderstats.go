package multiscale

// borderStats describes a border in a way that survives merging. Its sums are
// integrals along the border, so dividing by the length gives a mean.
type borderStats struct {
	// features sums [edgelFeatures], or [arcCues] while a linear model is fitted.
	features []float32
	// steps sums the signed changes from region a's side to b's.
	steps [stepCount]float32
	// weakest and strongest are the extremes of its arcs' mean votes.
	weakest, strongest float32
	// truth sums the training labels of its arcs. Only a fit sets it.
	truth boundaryLabel
}

// The first steps are those of the surface descriptor's planes. Then comes that of
// the lightness close by, and its sign.
const (
	nearStep = surfacePlanes + iota
	nearStepSign
	stepCount
)

// add takes in another border, which is reversed if its regions a and b are the other way round.
func (s *borderStats) add(other *borderStats, reversed bool) {
	addTo(s.features, other.features)
	sign := float32(1)
	if reversed {
		sign = -1
	}
	addTimes(s.steps[:], other.steps[:], sign)
	s.weakest = min(s.weakest, other.weakest)
	s.strongest = max(s.strongest, other.strongest)
	s.truth.add(other.truth)
}

// appendMeans appends the mean of each feature along the border.
func (b *border) appendMeans(values []float32) []float32 {
	for _, sum := range b.stats.features {
		values = append(values, sum/b.length)
	}
	return values
}

// measureBorders measures each arc between fragments at its samples.
func (o *oversegmentation) measureBorders(responses *filterResponses) {
	stride := o.textons[0][0].pixels.W
	e := &edgel{
		filterResponses: responses, textons: &o.textons, coarsest: o.first.books[scales],
		disc3: newDisc(3.5, stride), disc5: newDisc(5, stride), disc7: newDisc(7, stride),
		disc12: newDisc(12, stride), disc28: newDisc(28, stride),
	}
	values := make([]float32, len(edgelFeatures.cues()))
	for i, a := range o.fragments.arcs {
		e.votes = o.votes[i]
		stats := borderStats{features: make([]float32, len(values)), weakest: e.votes.mean, strongest: e.votes.mean}
		lengthPerSample := a.length / float32(len(a.samples))
		for _, s := range a.samples {
			e.moveTo(s)
			addTimes(stats.features, edgelFeatures.measure(values[:0], e), lengthPerSample)
			var steps [stepCount]float32
			for k, channel := range e.surface {
				steps[k] = e.across(channel, 5)
			}
			steps[nearStep] = e.across(e.smoothLab[0], 2)
			steps[nearStepSign] = softSign(steps[nearStep], 1)
			addTimes(stats.steps[:], steps[:], lengthPerSample)
		}
		o.borders = append(o.borders, stats)
	}
}
