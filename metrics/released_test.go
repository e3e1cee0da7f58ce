package metrics_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

// The digests are what this test gives at the released commit, dc16b80. They pin
// what no definition does, such as how ties among matchings fall.
func TestCountsEqualTheReleasedOnes(t *testing.T) {
	const w, h = 150, 100
	withVoid := blobs(w, h, 6)
	for i, label := range withVoid.Pix {
		if label%3 == 1 {
			withVoid.Pix[i] = raster.Void
		}
	}
	suppressed := edges.Suppress(noiseMap(w, h))
	hierarchy := edges.Blur(noiseMap(2*w+1, 2*h+1), 1)
	score := func(truth *metrics.Truth) []metrics.Counts {
		opts := metrics.Options{MaxDist: 0.024}
		return []metrics.Counts{
			must(truth.Score(t.Context(), raster.Segmentation{Boundaries: suppressed}, opts)),
			must(truth.Score(t.Context(), raster.Segmentation{Hierarchy: hierarchy}, opts)),
			must(truth.Score(t.Context(), raster.Segmentation{Labels: withVoid}, metrics.Options{MaxDist: 0.1})),
			must(truth.Human(t.Context(), opts)),
		}
	}
	near(t, "3a5be498b0cc", digest(json.Marshal(suppressed)))
	near(t, "28dc9dd343a3", digest(json.Marshal(score(truthOf(blobs(w, h, 4), blobs(w, h, 5), withVoid)))))
	near(t, "57b01494ba1f", digest(json.Marshal(score(truthOf(withVoid)))))
}

// This digest is what the test gives at the released commit 33ed9ff.
func TestOptionalCountsEqualTheReleasedOnes(t *testing.T) {
	const w, h = 60, 40
	truth, opts := truthOf(blobs(w, h, 3), blobs(w, h, 4), blobs(w, h, 5)), metrics.Options{Measures: everything}
	var images []metrics.Counts
	for _, sigma := range []float64{0.5, 1, 2} {
		seg := raster.Segmentation{Hierarchy: edges.Blur(noiseMap(2*w+1, 2*h+1), sigma)}
		images = append(images, must(truth.Score(t.Context(), seg, opts)))
	}
	all := []any{
		images, must(metrics.Summarize(images)), must(metrics.BestOf(images...)),
		must(truth.Human(t.Context(), opts)), everything, uint32(everything),
	}
	near(t, "2f00d7444cb1", digest(json.Marshal(all)))
}

func digest(text []byte, err error) string {
	return fmt.Sprintf("%.6x", sha256.Sum256(must(text, err)))
}
