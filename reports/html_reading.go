package reports

import (
	"cmp"
	"html/template"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// firstReading shows what the first files of a row were taken for, so that a wrong reading is seen at once.
type firstReading struct {
	Row, ID, Reading  string
	Prediction, Truth template.URL
}

// firstReadings passes over what cannot be read again, of which the gallery warns.
func (g Gallery) firstReadings(res *results.Results) (all []firstReading) {
	const mostShown = 6
	for _, row := range res.Folded() {
		reading := res.ReadingOf(row)
		if g.Omit || reading == "" || len(all) == mostShown {
			continue
		}
		first := firstReading{Row: row.Name, ID: row.Images[0].ID, Reading: reading}
		if first.draw(res, *row, g.Data) == nil {
			all = append(all, first)
		}
	}
	return all
}

func (f *firstReading) draw(res *results.Results, row results.RowResult, data string) error {
	sample, err := res.Sample(data, row.Dataset, f.ID)
	if err != nil {
		return err
	}
	s, err := readSubject(sample, res.ProtocolOf(&row))
	if err != nil || s.truthDigest != row.Images[0].TruthDigest {
		return cmp.Or(err, results.ErrStale)
	}
	if regions := s.annotations[0].Regions; regions != nil {
		f.Truth, err = drawRegions(nil, regions)
	} else {
		f.Truth, err = drawTruth(s.truth, s.annotations)
	}
	row.NMS, row.Close = false, "" // The file is shown as it came.
	w, h := s.truth.Size()
	seg, readErr := res.Segmentation(&row, sample, w, h)
	if err := cmp.Or(err, readErr); err != nil {
		return err
	}
	if seg.Hierarchy != nil {
		seg = raster.Segmentation{Boundaries: edges.FromHierarchy(seg.Hierarchy)}
	}
	f.Prediction, err = drawSegmentation(nil, seg, 1)
	return err
}
