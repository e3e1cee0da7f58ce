package mapfile

import (
	"fmt"
	"iter"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/coco"
	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// maxMasks limits the masks of one image.
const maxMasks = 10_000

// painter makes one label map of an image's masks, as if they were painted from the
// largest to the smallest on one background. It holds only one mask at a time.
type painter struct {
	// admit may refuse the size of the first mask, before that is decoded.
	admit func(w, h int) error
	// fits tells which axes of a stack are the image's. See [newStack].
	fits      func(w, h int) bool
	key       string
	keyOption advice.Option
	// asLabels is the option under which a file of many values can be read.
	asLabels advice.Option

	labels *raster.Map
	// areas holds that of each mask so far. Mask k has the label k+1.
	areas []int
}

// addFile paints the one mask of an image file, or all those of a stack, a cell or JSON.
func (p *painter) addFile(path string, maxBytes int) error {
	c, err := load(path, Masks, maxBytes)
	switch {
	case err != nil:
		return err
	case c.segments != nil:
		err = advice.Errorf("a .seg file holds one label map; pass %v", p.asLabels)
	case p.key != "" && c.variables == nil:
		err = errNeedlessKey(p.keyOption)
	case c.masks != nil:
		err = p.addRuns(c.masks)
	case c.image != nil:
		err = p.addImage(c.image)
	default:
		err = p.addArrays(c.variables)
	}
	return inFile(path, err)
}

func (p *painter) addRuns(file *coco.File) error {
	if file.W*file.H == 0 {
		return nil
	}
	if err := p.prepare(file.W, file.H, file.Len()); err != nil {
		return err
	}
	for mask := range file.Len() {
		p.paint(file.Pixels(mask))
	}
	return nil
}

func (p *painter) addImage(file *imagefile.File) error {
	if err := p.prepare(file.W, file.H, 1); err != nil {
		return err
	}
	mask, err := imagePlane(file)
	if err != nil {
		return err
	}
	return p.addPlane(mask)
}

func (p *painter) addArrays(variables []array.Value) error {
	v, err := choose(variables, p.key, p.keyOption)
	if err != nil {
		return err
	}
	for _, item := range arraysIn(v) {
		if item.Array != nil && len(item.Array.Data) == 0 {
			continue // A detector that finds nothing saves an empty stack.
		}
		s, err := newStack(item, p.fits)
		if err != nil {
			return err
		}
		err = p.prepare(s.w, s.h, s.layers)
		for k := 0; k < s.layers && err == nil; k++ {
			err = p.addPlane(s.plane(k))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// prepare announces n more masks of a size.
func (p *painter) prepare(w, h, n int) error {
	switch {
	case len(p.areas)+n > maxMasks:
		return fmt.Errorf("the image has more than the limit of %d masks; keep fewer", maxMasks)
	case p.labels == nil:
		if err := p.admit(w, h); err != nil {
			return err
		}
		p.labels = raster.New[float64](w, h)
	case w != p.labels.W || h != p.labels.H:
		return fmt.Errorf("it is %d×%d but the image's first mask is %d×%d; save each at the image's own size",
			w, h, p.labels.W, p.labels.H)
	}
	return nil
}

func (p *painter) addPlane(mask plane) error {
	if mask.Indices != nil && !extentOf(mask.Grid).binary {
		mask = mask.asLabels()
	}
	e, err := mask.checkedExtent()
	if err == nil && !e.binary {
		err = advice.Errorf("a mask has only 0 and one other value, but this runs from %.4g to %.4g through others; "+
			"cut soft masks at a threshold and save them without loss, or pass %v for a label map",
			e.low, e.high, p.asLabels)
	}
	if err != nil {
		return err
	}
	p.paint(func(yield func(int) bool) {
		for i, v := range mask.Pix {
			if v != 0 && !yield(i) {
				return
			}
		}
	})
	return nil
}

// paint gives a mask those of its pixels that no smaller one has taken.
func (p *painter) paint(pixels iter.Seq[int]) {
	area := 0
	for range pixels {
		area++
	}
	p.areas = append(p.areas, area)
	for i := range pixels {
		if under := int(p.labels.Pix[i]); under == 0 || p.areas[under-1] >= area {
			p.labels.Pix[i] = float64(len(p.areas))
		}
	}
}

func (p *painter) inspect(w *warnings) {
	if len(p.areas) == 0 {
		w.add("there is no mask, so the whole image is one region")
	} else if len(p.areas) > 1 && 2*slices.Min(p.areas) > len(p.labels.Pix) {
		w.add("every mask covers most of the image, so they look inverted; save each object white on black")
	}
}

func (p *painter) plane() plane { return plane{Samples: imagefile.Samples{Grid: p.labels}} }

// ReadMasks reads a prediction that is a mask for each object, from any number of files.
// Errors about them all name the place, which is their file or folder.
func (f PredictionFormat) ReadMasks(place string, files []string, truth Truth) (Prediction, error) {
	r := predictionReader{PredictionFormat: f, truth: truth}
	p := painter{
		admit: r.admit, fits: r.fits, key: f.Key, keyOption: option.Key, asLabels: option.With(option.Kind, Labels),
	}
	for _, path := range files {
		if err := p.addFile(path, r.maxBytes()); err != nil {
			return Prediction{}, err
		}
	}
	p.inspect(&r.warnings)
	if p.labels == nil && r.truth.W == 0 {
		return Prediction{}, fmt.Errorf("%s holds no mask, so the image's size is unknown; name the images too", place)
	}
	if p.labels == nil {
		p.labels = raster.New[float64](truth.W, truth.H)
	}
	prediction, err := r.interpret([]plane{p.plane()})
	return prediction, inFile(place, err)
}

// addMasks reads all the files as the objects of one annotator.
func (r *truthReader) addMasks(paths []string) error {
	p := painter{
		admit: r.checkSize, key: r.format.Key, keyOption: option.TruthKey,
		asLabels: option.With(option.TruthKind, Labels),
	}
	for _, path := range paths {
		if err := p.addFile(path, array.MaxBytes); err != nil {
			return err
		}
	}
	if p.labels == nil {
		return fmt.Errorf("%s holds no mask, so the image's size is unknown; save one empty mask", advice.List(paths))
	}
	p.inspect(&r.warnings)
	if gap, found := look.Divider(p.labels, 0.8); found && gap == 0 && !r.format.Void.Declared {
		r.warnings.add("the truth's masks have only narrow gaps between them, which count as a region; "+
			"to leave the gaps out, pass %v", option.With(option.VoidLabel, "0"))
	}
	labels, err := regions(p.plane().cropped(r.format.Crop), r.format.Void)
	r.add(raster.Annotation{Regions: labels})
	return err
}
