package multiscale

type edgelFeature = feature[*edgel]

// edgelFeatures are measured once at each edgel, and averaged along a border. None
// depends on which way the normal points. Distances and radii are in pixels.
var edgelFeatures = featureTable[*edgel]{
	{"consensus", []edgelFeature{
		{"mean vote", func(e *edgel) float32 { return e.votes.mean }},
		{"logit of the mean vote", func(e *edgel) float32 { return logit(e.votes.mean) }},
		{"level in the consensus", func(e *edgel) float32 { return logit(e.votes.level) }},
	}},
	{"far-view", []edgelFeature{
		{"vote at the coarse zoom", func(e *edgel) float32 { return logit(e.votes.coarse[0]) }},
		{"vote at the coarsest zoom", func(e *edgel) float32 { return logit(e.votes.coarse[1]) }},
	}},
	{"far-view", forEach(descriptorNames, func(d int) []edgelFeature {
		return []edgelFeature{
			{"coarsest surprise", func(e *edgel) float32 { return e.coarsest[d].surpriseAcross(e.sample, e.disc12) }},
			{"coarsest χ²", func(e *edgel) float32 { return e.coarsest[d].differenceAcross(e.sample, e.disc28) }},
		}
	})},
	{"textons", forEach(descriptorNames, func(d int) []edgelFeature {
		surprise, difference := (*codebook).surpriseAcross, (*codebook).differenceAcross
		return []edgelFeature{
			{"surprise within 3.5", func(e *edgel) float32 { return e.overScales(surprise, d, e.disc3) }},
			{"surprise within 7", func(e *edgel) float32 { return e.overScales(surprise, d, e.disc7) }},
			{"half-disc χ² within 5", func(e *edgel) float32 { return e.overScales(difference, d, e.disc5) }},
			{"half-disc χ² within 12", func(e *edgel) float32 { return e.overScales(difference, d, e.disc12) }},
			{"half-disc χ² within 28", func(e *edgel) float32 { return e.overScales(difference, d, e.disc28) }},
		}
	})},
	{"kinship", forEach(descriptorNames, func(d int) []edgelFeature {
		return []edgelFeature{
			{"negative PMI", func(e *edgel) float32 { return e.negativePMI[d] }},
			{"co-occurrence", func(e *edgel) float32 { return e.cooccurrence[d] }},
		}
	})},
	{"profile", []edgelFeature{
		{"colour step at the crack", func(e *edgel) float32 { return log(0.15 + e.step) }},
		{"lightness step", func(e *edgel) float32 { return logSize(e.across(e.smoothLab[0], 2)) }},
		{"chromatic step", func(e *edgel) float32 {
			return logSize(hypot(e.across(e.smoothLab[1], 2), e.across(e.smoothLab[2], 2)))
		}},
		// These three tell a thin dark or bright line from a step.
		{"valley depth", func(e *edgel) float32 { return (e.darker - e.darkest) / (e.lightest - e.darkest + 2) }},
		{"ridge height", func(e *edgel) float32 { return (e.lightest - e.lighter) / (e.lightest - e.darkest + 2) }},
		{"middle above the sides", func(e *edgel) float32 {
			return (e.middle - times(0.5, e.darker+e.lighter)) / (e.lighter - e.darker + 3)
		}},
		{"darker side", func(e *edgel) float32 { return e.darker }},
		{"lighter side", func(e *edgel) float32 { return e.lighter }},
		{"lightness ratio", func(e *edgel) float32 { return logRatio(e.lighter, e.darker, 5) }},
		{"smoother side", func(e *edgel) float32 { return e.smoother }},
		{"rougher side", func(e *edgel) float32 { return e.rougher }},
		{"roughness step", func(e *edgel) float32 { return logSize(e.rougher - e.smoother) }},
		// These three tell an edge in focus from a blurred one.
		{"sharpness", func(e *edgel) float32 { return logRatio(e.step, e.at(e.relief, 0), 0.3) }},
		{"Laplacian to gradient", func(e *edgel) float32 {
			return logRatio(e.at(e.smoothLaplacian, 0), e.at(e.contrast, 0), 0.3)
		}},
		{"Laplacian to its mean", func(e *edgel) float32 {
			return logRatio(e.at(e.smoothLaplacian, 0), e.meanLaplacian, 0.3)
		}},
		// These four tell a lone edge from one stripe of an oriented texture.
		{"alignment", func(e *edgel) float32 { return e.alignment(0) }},
		{"coherence", (*edgel).coherence},
		{"lesser alignment beside", func(e *edgel) float32 { return min(e.alignment(9), e.alignment(-9)) }},
		{"greater alignment beside", func(e *edgel) float32 { return max(e.alignment(9), e.alignment(-9)) }},
	}},
	{"position", []edgelFeature{
		{"along the frame", func(e *edgel) float32 { return e.coarsest[0].alongFrame(e.sample, nil) }},
		{"distance to the frame", func(e *edgel) float32 {
			return log(1 + float32(min(e.x, e.y, e.relief.W-1-e.x, e.relief.H-1-e.y)))
		}},
		{"below the centre", func(e *edgel) float32 { return e.centredY }},
		{"beside the centre", func(e *edgel) float32 { return abs(e.centredX) }},
		{"off the centre", func(e *edgel) float32 { return square(e.centredX) + square(e.centredY) }},
	}},
	// Photos have a way up, so it matters how an edge slants and what lies below it.
	{"upright", []edgelFeature{
		{"horizontal", func(e *edgel) float32 { return square(e.normalY) }},
		{"diagonal", func(e *edgel) float32 { return square(2 * e.normalX * e.normalY) }},
		{"lighter below", func(e *edgel) float32 { return e.normalY * softSign(e.across(e.surface[lightness], 5), 5) }},
		{"rougher below", func(e *edgel) float32 { return e.normalY * e.across(e.surface[roughness], 6) }},
		{"yellower below", func(e *edgel) float32 {
			return e.normalY * softSign(e.across(e.surface[yellowness], 5), 5)
		}},
	}},
}
