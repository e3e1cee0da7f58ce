package reports

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

// card is one image of the gallery.
type card struct {
	ID           string
	Annotators   int
	Photo, Truth template.URL // Photo is empty for truth that has no image
	Results      []cardResult

	problems []error
}

// cardResult is what one row made of the image.
type cardResult struct {
	*results.RowResult
	results.ImageScore
	Segmentation, Matches template.URL
}

// subject is a sample, read.
type subject struct {
	datasets.Sample
	photo                    *raster.RGB // may be nil
	truth                    *metrics.Truth
	annotations              []raster.Annotation
	imageDigest, truthDigest string
}

func drawCard(ctx context.Context, res *results.Results, sample datasets.Sample, rows []shownRow) card {
	c := card{ID: sample.ID}
	s, err := readSubject(sample, res.ProtocolOf(rows[0].RowResult))
	if err == nil && s.photo != nil {
		c.Photo, err = encodePhoto(s.photo)
	}
	if err == nil {
		c.Annotators = len(s.annotations)
		c.Truth, err = drawTruth(s.truth, s.annotations)
	}
	if err != nil {
		return card{problems: []error{err}}
	}
	for _, row := range rows {
		if !lo.HasKey(row.scores, sample.ID) {
			continue
		}
		if result, err := s.drawResult(ctx, res, row); err != nil {
			c.problems = append(c.problems, fmt.Errorf("%s on %s: %w", row.Name, sample.ID, err))
		} else {
			c.Results = append(c.Results, result)
		}
	}
	return c
}

func readSubject(sample datasets.Sample, protocol metrics.Options) (s subject, err error) {
	s.Sample = sample
	var imageErr, truthErr, photoErr error
	s.imageDigest, imageErr = sample.ImageDigest()
	s.truthDigest, truthErr = sample.TruthDigest()
	if sample.HasImage() {
		s.photo, photoErr = sample.Image()
	}
	drawn, err := sample.Truth()
	if err := cmp.Or(imageErr, truthErr, photoErr, err); err != nil {
		return s, err
	}
	s.annotations = drawn.Annotations
	s.truth, err = protocol.NewTruth(drawn.Annotations)
	return s, err
}

func (s subject) drawResult(ctx context.Context, res *results.Results, row shownRow) (cardResult, error) {
	scored := row.Image(s.ID)
	counts := scored.Counts.Boundaries
	result := cardResult{RowResult: row.RowResult, ImageScore: row.scores[s.ID]}
	if scored.TruthDigest != s.truthDigest || scored.ImageDigest != "" && scored.ImageDigest != s.imageDigest {
		return result, results.ErrStale
	}
	if row.Saved != "" && row.HasCurve() && !counts.Soft {
		return result, errors.New("only the first of its partitions was saved")
	}
	w, h := s.truth.Size()
	seg, err := res.Segmentation(row.RowResult, s.Sample, w, h)
	if err != nil {
		return result, err
	}
	matches, err := s.truth.Match(ctx, seg, result.Threshold, res.ProtocolOf(row.RowResult))
	if err != nil {
		return result, err
	}
	// A method's soft map was saved in 8 bits, so its counts may differ a little.
	if (!counts.Soft || row.Saved == "") && !slices.Contains(counts.CntP, lo.Count(matches.Hit.Pix, true)) {
		return result, results.ErrStale
	}
	if result.Matches, err = drawMatches(matches, len(s.annotations)); err != nil {
		return result, err
	}
	result.Segmentation, err = drawSegmentation(s.photo, seg, result.Threshold)
	return result, err
}

func drawSegmentation(photo *raster.RGB, seg raster.Segmentation, threshold float64) (template.URL, error) {
	switch {
	case seg.Hierarchy != nil:
		return drawRegions(photo, edges.Cut(seg.Hierarchy, threshold))
	case len(seg.Levels) > 0:
		return drawRegions(photo, seg.Levels[min(max(int(threshold), 1), len(seg.Levels))-1])
	case seg.Labels != nil:
		return drawRegions(photo, seg.Labels)
	}
	return drawStrengths(seg.Boundaries)
}

// longestSide bounds a gallery picture. A larger image shrinks by a whole factor.
const longestSide = 640

// The inks of boundaries, which html/page.css repeats in its key.
var (
	paperInk  = color.RGBA{16, 20, 26, 255}
	voidInk   = color.RGBA{58, 62, 70, 255}
	lineInk   = color.RGBA{255, 255, 255, 255}
	hitInk    = color.RGBA{130, 255, 170, 255}
	falseInk  = color.RGBA{255, 90, 60, 255}
	missedInk = color.RGBA{90, 160, 255, 255}
)

func shrinkage(w, h int) (factor int, bounds image.Rectangle) {
	factor = (max(w, h) + longestSide - 1) / longestSide
	return factor, image.Rect(0, 0, (w+factor-1)/factor, (h+factor-1)/factor)
}

// shades returns n colours from a dim ink, at the given share, to the full ink.
func shades(ink color.RGBA, dimmest float64, n int) (palette color.Palette) {
	for i := range n {
		share := dimmest + (1-dimmest)*float64(i)/float64(n-1)
		mix := func(paper, ink uint8) uint8 { return uint8(float64(paper) + share*(float64(ink)-float64(paper))) }
		palette = append(palette,
			color.RGBA{mix(paperInk.R, ink.R), mix(paperInk.G, ink.G), mix(paperInk.B, ink.B), 255})
	}
	return palette
}

// drawLines paints pixel i in palette[ink(i)]. Where the picture shrinks, the
// later ink wins, so that thin lines survive.
func drawLines(w, h int, palette color.Palette, ink func(i int) int) (template.URL, error) {
	factor, bounds := shrinkage(w, h)
	picture := image.NewPaletted(bounds, palette)
	for y := range h {
		row := picture.Pix[y/factor*picture.Stride:]
		for x := range w {
			if index := uint8(ink(y*w + x)); index > 0 {
				row[x/factor] = max(row[x/factor], index)
			}
		}
	}
	return encodePNG(picture)
}

// agreement is the shade, on 1..n, of something that count of all annotators drew.
func agreement(count, all, n int) int { return (count*n + all - 1) / all }

func drawTruth(truth *metrics.Truth, annotations []raster.Annotation) (template.URL, error) {
	const n = 6
	w, h := truth.Size()
	boundaries, regions := truth.Boundaries(), annotations[0].Regions
	return drawLines(w, h, append(color.Palette{paperInk, voidInk}, shades(lineInk, 0.55, n)...), func(i int) int {
		count := lo.CountBy(boundaries, func(boundary *raster.Mask) bool { return boundary.Pix[i] })
		if count > 0 || regions != nil && regions.Pix[i] == raster.Void {
			return 1 + agreement(count, len(boundaries), n)
		}
		return 0
	})
}

func drawMatches(m metrics.Matches, annotators int) (template.URL, error) {
	const n = 4
	palette := append(append(color.Palette{paperInk}, shades(missedInk, 0.7, n)...), falseInk, hitInk)
	return drawLines(m.Hit.W, m.Hit.H, palette, func(i int) int {
		switch {
		case m.Hit.Pix[i]:
			return n + 2
		case m.False.Pix[i]:
			return n + 1
		}
		return agreement(m.Missed.Pix[i], annotators, n)
	})
}

func drawStrengths(m *raster.Map) (template.URL, error) {
	const n = 16
	return drawLines(m.W, m.H, shades(lineInk, 0, n), func(i int) int { return int(m.Pix[i]*(n-1) + 0.5) })
}

// drawRegions paints regions in their mean colours or, with no photo, in arbitrary ones.
func drawRegions(photo *raster.RGB, labels *raster.Labels) (template.URL, error) {
	var painted *raster.RGB
	if photo != nil {
		painted = raster.MeanColors(photo, labels)
	} else {
		painted = raster.Convert(labels, func(label int32) raster.Color {
			if label == raster.Void {
				return raster.Color{voidInk.R, voidInk.G, voidInk.B}
			}
			return raster.Color{64 + uint8(label)*67%160, 64 + uint8(label+9)*113%160, 64 + uint8(label+5)*29%160}
		})
	}
	factor, bounds := shrinkage(labels.W, labels.H)
	picture, indices := image.NewPaletted(bounds, nil), map[raster.Color]uint8{}
	for i := range picture.Pix {
		c := painted.At(i%picture.Stride*factor, i/picture.Stride*factor)
		if _, known := indices[c]; !known {
			if len(indices) == 256 {
				return encodePhoto(painted)
			}
			indices[c] = uint8(len(indices))
			picture.Palette = append(picture.Palette, color.RGBA{c[0], c[1], c[2], 255})
		}
		picture.Pix[i] = indices[c]
	}
	return encodePNG(picture)
}

func encodePNG(picture image.Image) (template.URL, error) {
	var out bytes.Buffer
	err := png.Encode(&out, picture)
	return dataURL("image/png", out.Bytes()), err
}

func encodePhoto(photo *raster.RGB) (template.URL, error) {
	factor, bounds := shrinkage(photo.W, photo.H)
	picture := image.NewRGBA(bounds)
	for y := range bounds.Dy() {
		for x := range bounds.Dx() {
			var r, g, b, n int
			for v := y * factor; v < min((y+1)*factor, photo.H); v++ {
				for _, c := range photo.Pix[v*photo.W+x*factor : v*photo.W+min((x+1)*factor, photo.W)] {
					r, g, b, n = r+int(c[0]), g+int(c[1]), b+int(c[2]), n+1
				}
			}
			picture.SetRGBA(x, y, color.RGBA{uint8(r / n), uint8(g / n), uint8(b / n), 255})
		}
	}
	var out bytes.Buffer
	err := jpeg.Encode(&out, picture, &jpeg.Options{Quality: 55})
	return dataURL("image/jpeg", out.Bytes()), err
}
