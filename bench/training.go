package bench

import (
	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// noteTrainingImages warns of a row that is scored on images that its model was fitted on.
func (p *plan) noteTrainingImages(row Row, inputs []*source.Input) error {
	// Digests are compared by their start, which is all that a model may record.
	const compared = 12
	fitted, ok := row.Method.(interface{ TrainingImages() ([]string, error) })
	if !ok {
		return nil
	}
	digests, err := fitted.TrainingImages()
	training := map[string]bool{}
	for _, digest := range digests {
		training[digest[:min(compared, len(digest))]] = true
	}
	seen := 0
	for _, in := range inputs {
		if len(in.ImageDigest) >= compared && training[in.ImageDigest[:compared]] {
			seen++
		}
	}
	if seen > 0 {
		p.note(advice.Sprintf("Warning: %s was fitted on %d of these %d images, so it scores higher here "+
			"than it would on new ones", row.Name, seen, len(inputs)))
	}
	return err
}
