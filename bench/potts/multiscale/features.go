package multiscale

import "slices"

// feature is one input of the second pass's classifiers, measured on a P. Stored
// models rest on the features and their order, so a change needs a new [modelVersion].
type feature[P any] struct {
	name    string
	measure func(P) float32
}

// featureTable lists features under the cues that they belong to. A cue is what a
// user can omit, and it may have several entries.
type featureTable[P any] []struct {
	cue      string
	features []feature[P]
}

// measure appends the value of every feature.
func (t featureTable[P]) measure(values []float32, place P) []float32 {
	for _, entry := range t {
		for _, f := range entry.features {
			values = append(values, f.measure(place))
		}
	}
	return values
}

// cues gives the cue of each feature.
func (t featureTable[P]) cues() (cues []string) {
	for _, entry := range t {
		cues = append(cues, slices.Repeat([]string{entry.cue}, len(entry.features))...)
	}
	return cues
}

// forEach repeats some features for each of a few variants, such as the descriptors.
func forEach[P any](variants []string, features func(variant int) []feature[P]) (all []feature[P]) {
	for i, variant := range variants {
		for _, f := range features(i) {
			all = append(all, feature[P]{variant + ": " + f.name, f.measure})
		}
	}
	return all
}

// features appends a border's feature vector: the means of [edgelFeatures] along
// it, and then [pairFeatures].
func (o *oversegmentation) features(values []float32, a, b *region, between *border) []float32 {
	return pairFeatures.measure(between.appendMeans(values), newPair(o, a, b, between))
}

// treeFeatureCues gives the cue of each feature in that vector.
func treeFeatureCues() []string { return append(edgelFeatures.cues(), pairFeatures.cues()...) }

// TreeCues names the kinds of evidence that the second pass of [Learned] weighs.
func TreeCues() []string { return slices.Compact(slices.Sorted(slices.Values(treeFeatureCues()))) }

// featuresOf returns the indices of the features that belong to some cues.
func featuresOf(cues, featureCues []string) (indices []int) {
	for i, cue := range featureCues {
		if slices.Contains(cues, cue) {
			indices = append(indices, i)
		}
	}
	return indices
}

// Trees take no notice of a feature's scale, but the logistic regression that they
// correct does. The next four functions scale features for it.

// logit spreads 0..1 over about -5..5.
func logit(p float32) float32 { return log((p + 0.005) / (1.005 - p)) }

// logSize is the logarithm of a difference in CIELAB units, of which under 0.5 is noise.
func logSize(difference float32) float32 { return log(abs(difference) + 0.5) }

// softSign runs from -1 to 1, and is half way at ±scale.
func softSign(x, scale float32) float32 { return x / (abs(x) + scale) }

// logRatio compares two sizes, in which about floor is noise.
func logRatio(a, b, floor float32) float32 { return log((a + floor) / (b + floor)) }
