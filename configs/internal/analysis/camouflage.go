package analysis

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Animal is one that the paper finds by its texture.
type Animal struct {
	Name, Image string
	// Params is the paper's setting, and VBars the values of V̄ to try, the paper's among them.
	Params potts.Params
	VBars  []float64
	// An annotator's animal is their region that holds the pixel Mark or, with
	// MarksBackground, all the rest. The method sees neither.
	Mark            image.Point
	MarksBackground bool
}

// sighting is how well the communities at one V̄ match an animal.
type sighting struct {
	vbar float64
	// These are intersections over unions with the animal: of the largest
	// community, and of all that are no dots, taken together.
	largest, together float64
	communities       int
	// dust is the share of the pixels that lie in dots.
	dust    float64
	picture *raster.RGB
}

// search segments the animal's image at each V̄.
func (a Animal) search(ctx context.Context, sample datasets.Sample, dotSize int, done func()) ([]sighting, error) {
	img, imageErr := sample.Image()
	truth, truthErr := sample.Truth()
	if err := cmp.Or(imageErr, truthErr); err != nil {
		return nil, err
	}
	animal, err := a.mask(truth)
	if err != nil {
		return nil, err
	}
	sightings := make([]sighting, len(a.VBars))
	return sightings, pool.Each(ctx, len(a.VBars), func(ctx context.Context, i int) error {
		params := a.Params
		params.VBar = a.VBars[i]
		found, err := params.Segment(ctx, img)
		if err != nil {
			return err
		}
		ranked := rankCommunities(found.Labels, dotSize)
		sightings[i] = sight(animal, ranked)
		sightings[i].vbar = params.VBar
		sightings[i].picture = outlined(paint(img, ranked), animal)
		done()
		return nil
	})
}

func sight(animal *raster.Mask, ranked *raster.Labels) sighting {
	return sighting{
		largest:     overlap(animal, ranked, func(rank int32) bool { return rank == 0 }),
		together:    overlap(animal, ranked, func(rank int32) bool { return rank != dot }),
		communities: int(slices.Max(ranked.Pix)) + 1,
		dust:        float64(lo.Count(ranked.Pix, dot)) / float64(len(ranked.Pix)),
	}
}

// mask marks the pixels that most annotators give to the animal.
func (a Animal) mask(truth datasets.Truth) (*raster.Mask, error) {
	if !a.Mark.In(image.Rect(0, 0, truth.W, truth.H)) {
		return nil, fmt.Errorf("image %s is %d×%d, too small to be that of the %s; restore the published files",
			a.Image, truth.W, truth.H, a.Name)
	}
	votes := raster.New[int](truth.W, truth.H)
	for _, annotation := range truth.Annotations {
		if annotation.Regions == nil {
			return nil, fmt.Errorf("the truth of image %s has boundaries but no regions; "+
				"restore the published files", a.Image)
		}
		marked := annotation.Regions.At(a.Mark.X, a.Mark.Y)
		for i, label := range annotation.Regions.Pix {
			if (label == marked) != a.MarksBackground {
				votes.Pix[i]++
			}
		}
	}
	return raster.Convert(votes, func(count int) bool { return 2*count > len(truth.Annotations) }), nil
}

// overlap is the intersection over union of the animal and the chosen communities.
func overlap(animal *raster.Mask, ranked *raster.Labels, chosen func(rank int32) bool) float64 {
	intersection, union := 0, 0
	for i, inAnimal := range animal.Pix {
		inChosen := chosen(ranked.Pix[i])
		if inAnimal && inChosen {
			intersection++
		}
		if inAnimal || inChosen {
			union++
		}
	}
	return float64(intersection) / float64(max(union, 1))
}

func newCamouflageTable(dotSize int) table.Table {
	t := table.Table{
		Name:  "camouflage",
		Title: "Fourier weights: intersection over union (IoU) with the animal that the annotators drew",
		Columns: []string{
			"subject", "image", "gamma", "vbar", "communities", "dust", "IoU largest", "IoU all", "setting",
		},
	}
	t.Notef("Communities under %d pixels are dust, given as a share of the image. "+
		"Of the others, IoU largest takes the largest, and IoU all takes them all together.", dotSize)
	t.Notef("The best of a scan is picked by the larger of its two IoUs, so it is an oracle. " +
		"The paper names no image, and the scale of our Fourier weights is an inference, " +
		"so its vbar need not carry over.")
	return t
}

func (a Animal) addRows(t *table.Table, sightings []sighting) {
	best := slices.MaxFunc(sightings, func(a, b sighting) int {
		return cmp.Compare(max(a.largest, a.together), max(b.largest, b.together))
	})
	for _, s := range sightings {
		var setting string
		switch isPapers := s.vbar == a.Params.VBar; {
		case isPapers && s.vbar == best.vbar:
			setting = "the paper's, and the best (oracle)"
		case isPapers:
			setting = "the paper's"
		case s.vbar == best.vbar:
			setting = "the best (oracle)"
		}
		t.Add(table.Text(a.Name), table.Text(a.Image), exact(a.Params.Gamma), exact(s.vbar), table.Count(s.communities),
			table.Number(s.dust, 2), measured(s.largest), measured(s.together), table.Text(setting))
	}
}
