package imagefile

import (
	"image/color"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Picture is a decoded image, before it is brought to 8 bits.
type Picture struct {
	// Full is the sample that stands for white, such as 255 or 65535.
	Full int
	// Stretched is set if the file's numbers have no white of their own, and were
	// stretched to 0..Full.
	Stretched bool

	w, h, orientation int
	at                func(x, y int) color.NRGBA64
}

// Picture decodes the file's first frame or page.
func (f *File) Picture() (*Picture, error) {
	img, err := f.image()
	if err != nil {
		return nil, err
	}
	p := &Picture{Full: fullScale(img), w: f.w, h: f.h, orientation: f.orientation, at: sampler(img)}
	if l, ok := img.(*levels); ok {
		p.Stretched = l.stretched
	}
	return p, nil
}

// Extent returns the least and the greatest sample of any colour.
func (p *Picture) Extent() (low, high int) {
	least, greatest := uint16(0xffff), uint16(0)
	for y := range p.h {
		for x := range p.w {
			c := p.at(x, y)
			least, greatest = min(least, c.R, c.G, c.B), max(greatest, c.R, c.G, c.B)
		}
	}
	return stored(least, p.Full), stored(greatest, p.Full)
}

// RGB returns the picture upright, laid over white and rounded to 8 bits. Black
// and white are the samples that become 0 and 255; no sample may lie outside them.
func (p *Picture) RGB(black, white int) *raster.RGB {
	rescales, span := black != 0 || white != p.Full, uint64(white-black)
	img := raster.New[raster.Color](p.w, p.h)
	for y := range p.h {
		for x := range p.w {
			c := p.at(x, y)
			overWhite := func(wide uint16) uint8 {
				const scale = 0xffff * 257
				v := uint64(wide)
				if rescales {
					v = (uint64(stored(wide, p.Full)-black)*0xffff + span/2) / span
				}
				return uint8((v*uint64(c.A) + 0xffff*uint64(0xffff-c.A) + scale/2) / scale)
			}
			img.Set(x, y, raster.Color{overWhite(c.R), overWhite(c.G), overWhite(c.B)})
		}
	}
	return upright(img, p.orientation)
}
