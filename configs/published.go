package configs

import (
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/metrics"
)

type scores = map[metrics.Measure]float64

// The public repositories that record the scores.
const (
	edgeCurves = "yun-liu/plot-edge-pr-curves"
	seism      = "jponttuset/seism"
)

// Published returns the published scores of well-known methods on BSDS500. None
// was measured by this program.
func Published() []results.Published {
	const ods, ois, ap, covering, fop = metrics.ODS, metrics.OIS, metrics.AP, metrics.Covering, metrics.Fop
	on := func(split, method, kind, source string, s scores) results.Published {
		return results.Published{Dataset: "bsds500/" + split, Method: method, Kind: kind, Scores: s, Source: source}
	}
	return []results.Published{
		on("test", "Canny", "classic", edgeCurves, scores{ods: 0.611, ois: 0.676, ap: 0.520}),
		on("test", "Pb", "learned", edgeCurves, scores{ods: 0.672, ois: 0.695, ap: 0.652}),
		on("test", "SE", "learned", edgeCurves, scores{ods: 0.743, ois: 0.764, ap: 0.800}),
		on("test", "OEF", "learned", edgeCurves, scores{ods: 0.746, ois: 0.770, ap: 0.815}),
		on("test", "DeepContour", "deep", edgeCurves, scores{ods: 0.757, ois: 0.776, ap: 0.790}),
		on("test", "HED", "deep", edgeCurves, scores{ods: 0.788, ois: 0.808, ap: 0.840}),
		on("test", "RCF", "deep", edgeCurves, scores{ods: 0.811, ois: 0.830, ap: 0.846}),
		on("test", "gPb-owt-ucm", "learned", "BSDS500 release; Fop from "+seism,
			scores{ods: 0.726, ois: 0.760, ap: 0.727, covering: 0.588, fop: 0.348}),
		on("test", "ISCRA", "learned", seism, scores{ods: 0.724, ois: 0.752, fop: 0.352}),
		on("test", "MCG", "learned", seism, scores{ods: 0.747, ois: 0.779, fop: 0.380}),
		on("test", "LEP", "learned", seism, scores{ods: 0.757, ois: 0.793, fop: 0.417}),
		on("test", "COB", "deep", seism, scores{ods: 0.793, ois: 0.819, fop: 0.415}),
		on("val", "MCG", "learned", seism, scores{ods: 0.721, ois: 0.740, fop: 0.362}),
		on("val", "LEP", "learned", seism, scores{ods: 0.735, ois: 0.760, fop: 0.393}),
	}
}
