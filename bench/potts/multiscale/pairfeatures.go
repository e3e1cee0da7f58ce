package multiscale

type pairFeature = feature[*pair]

// pairFeatures compare the two regions that a border parts. They are measured anew
// whenever either has grown.
var pairFeatures = featureTable[*pair]{
	{"consensus", []pairFeature{
		{"the border's mean vote", func(p *pair) float32 { return logit(p.evidence / p.length) }},
		{"weakest arc", func(p *pair) float32 { return logit(p.stats.weakest) }},
		{"strongest arc", func(p *pair) float32 { return logit(p.stats.strongest) }},
		{"the image's boundary length", func(p *pair) float32 { return p.image.boundary }},
		{"the image's strong boundary length", func(p *pair) float32 { return p.image.strongBoundary }},
		{"the image's contrast", func(p *pair) float32 { return p.image.contrast }},
	}},
	{"shape", []pairFeature{
		{"small area", func(p *pair) float32 { return log(p.small.area) }},
		{"large area", func(p *pair) float32 { return log(p.large.area) }},
		{"border length", func(p *pair) float32 { return log(p.length) }},
		{"area ratio", func(p *pair) float32 { return log(p.small.area / p.large.area) }},
		{"share of the small outline", func(p *pair) float32 { return log(p.length / p.small.outline) }},
		{"share of the large outline", func(p *pair) float32 { return log(p.length / p.large.outline) }},
	}},
	{"shape", eachSide([]feature[*side]{
		{"thickness", func(s *side) float32 { return log(s.area / s.outline) }},
		{"isoperimetric ratio", func(s *side) float32 { return log(square(s.outline) / s.area) }},
		{"elongation", func(s *side) float32 { return log(s.major / s.minor) }},
		{"fill of its ellipse", func(s *side) float32 { return log(s.area / sqrt(s.major*s.minor)) }},
		{"wider than tall", func(s *side) float32 { return (s.xx - s.yy) / (s.xx + s.yy) }},
	})},
	{"position", eachSide([]feature[*side]{
		{"share of outline on the frame", func(s *side) float32 { return s.frame / s.outline }},
		{"frame contact for its size", func(s *side) float32 { return s.frame / sqrt(s.area) }},
		{"below the centre", func(s *side) float32 { return s.mean[placeY] }},
		{"off the centre", func(s *side) float32 { return s.mean[offCentre] }},
	})},
	{"reach", eachSide([]feature[*side]{
		{"geodesic distance to the frame", func(s *side) float32 { return log(s.mean[frameDistance] + 0.05) }},
		{"absorption at the frame", func(s *side) float32 { return s.mean[frameAbsorption] }},
	})},
	{"reach", []pairFeature{
		{"geodesic difference", func(p *pair) float32 { return log(abs(p.difference(frameDistance)) + 0.02) }},
		{"absorption difference", func(p *pair) float32 { return log(abs(p.difference(frameAbsorption)) + 0.005) }},
	}},
	{"reach", forEach([]string{"short time", "long time"}, func(t int) []pairFeature {
		return []pairFeature{
			{"diffusion distance", func(p *pair) float32 { return log(p.diffusionDistance[t] + 1e-8) }},
			{"relative diffusion distance", func(p *pair) float32 {
				return log(p.diffusionDistance[t]/(p.embeddingNorms[t]+1e-12) + 1e-3)
			}},
		}
	})},
	{"textons", forEach(descriptorNames, func(d int) []pairFeature {
		return []pairFeature{{"χ² of the regions", func(p *pair) float32 {
			distance := p.chiSquared(d)
			return logRatio(distance, 1-distance, 0.02)
		}}}
	})},
	{"novelty", forEach(descriptorNames, func(d int) []pairFeature {
		return []pairFeature{
			{"small novelty", func(p *pair) float32 { return logit(p.small.novelty[d]) }},
			{"large novelty", func(p *pair) float32 { return logit(p.large.novelty[d]) }},
			{"small purity", func(p *pair) float32 { return log(p.small.purity[d]) }},
			{"large purity", func(p *pair) float32 { return log(p.large.purity[d]) }},
		}
	})},
	{"kinship", forEach(descriptorNames[:cooccurringDescriptors], func(d int) []pairFeature {
		return []pairFeature{{"soft cosine", func(p *pair) float32 { return logit(p.softCosine(d)) }}}
	})},
	// The mean colours are compared in several ways, since a shadow changes some and not others.
	{"contrast", []pairFeature{
		{"lightness distance", func(p *pair) float32 { return logSize(p.difference(lightness)) }},
		{"redness distance", func(p *pair) float32 { return logSize(p.difference(redness)) }},
		{"yellowness distance", func(p *pair) float32 { return logSize(p.difference(yellowness)) }},
		{"chroma distance", func(p *pair) float32 { return logSize(p.chromaDifference()) }},
		{"hue distance", func(p *pair) float32 { return logSize(p.hueDistance()) }},
		{"chromaticity distance", func(p *pair) float32 { return logSize(60 * p.chromaticityDistance()) }},
		{"Fisher ratio of lightness", func(p *pair) float32 {
			return fisherRatio(square(p.difference(lightness)), p.small.lightnessVariance, p.large.lightnessVariance)
		}},
		{"Fisher ratio of colour", func(p *pair) float32 {
			return fisherRatio(p.abDistanceSquared(), p.small.abVariance, p.large.abVariance)
		}},
		{"roughness distance", func(p *pair) float32 { return logSize(p.difference(roughness)) }},
		{"focus distance", func(p *pair) float32 {
			return abs(logRatio(p.small.mean[fineDetail], p.large.mean[fineDetail], 0.2))
		}},
		{"signed lightness difference", func(p *pair) float32 { return p.difference(lightness) }},
		{"signed roughness difference", func(p *pair) float32 { return p.difference(roughness) }},
		{"signed chroma difference", (*pair).chromaDifference},
		// The mean of a signed step is large only if the step keeps its sign along the border.
		{"mean lightness step", func(p *pair) float32 { return logSize(p.steps[lightness]) }},
		{"mean chromatic step", func(p *pair) float32 { return logSize(hypot(p.steps[redness], p.steps[yellowness])) }},
		{"mean roughness step", func(p *pair) float32 { return logSize(p.steps[roughness]) }},
		{"consistency of polarity", func(p *pair) float32 { return abs(p.steps[nearStepSign]) }},
		// Under gradual shading, the step makes up little of the regions' difference.
		{"step's share of the lightness difference", func(p *pair) float32 {
			return p.steps[nearStep] * p.difference(lightness) / (square(p.difference(lightness)) + 10)
		}},
		{"step's share of the colour difference", func(p *pair) float32 {
			lab := []float32{p.difference(lightness), p.difference(redness), p.difference(yellowness)}
			return dot(lab, p.steps[:]) / (dot(lab, lab) + 10)
		}},
	}},
}

// eachSide measures some features on the small region, and then on the large.
func eachSide(features []feature[*side]) []pairFeature {
	var small, large []pairFeature
	for _, f := range features {
		small = append(small, pairFeature{"small: " + f.name, func(p *pair) float32 { return f.measure(&p.small) }})
		large = append(large, pairFeature{"large: " + f.name, func(p *pair) float32 { return f.measure(&p.large) }})
	}
	return append(small, large...)
}
