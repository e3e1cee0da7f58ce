package mapfile

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// OptionalLabel is a label as files store it, if one is declared.
type OptionalLabel struct {
	Label    int
	Declared bool
}

// Void declares a label.
func Void(label int) OptionalLabel { return OptionalLabel{Label: label, Declared: true} }

// MarshalJSON writes the label as a number, or null if none is declared.
func (v OptionalLabel) MarshalJSON() ([]byte, error) {
	if !v.Declared {
		return []byte("null"), nil
	}
	return json.Marshal(v.Label)
}

// Set reads the label as a user writes it: a whole number, which may be hexadecimal, or "none".
func (v *OptionalLabel) Set(text string) error {
	*v = OptionalLabel{}
	if text == "none" || text == "null" {
		return nil
	}
	label, err := strconv.ParseInt(text, 0, 64)
	if err != nil {
		return fmt.Errorf("%q is no label; write a whole number, or a colour as 0xRRGGBB", text)
	}
	*v = Void(int(label))
	return nil
}

// UnmarshalJSON is the inverse of [OptionalLabel.MarshalJSON].
func (v *OptionalLabel) UnmarshalJSON(data []byte) error {
	var label *int
	if err := json.Unmarshal(data, &label); err != nil || label == nil {
		return err
	}
	*v = Void(*label)
	return nil
}

// valueIn returns the label as a plane holds it. If none is declared that is
// NaN, which equals no value.
func (v OptionalLabel) valueIn(p plane) float64 {
	switch {
	case !v.Declared:
		return math.NaN()
	case p.Coloured && v.Label >= 0:
		return colourValue(colourOf(v.Label))
	}
	return float64(v.Label)
}

func colourOf(rgb int) raster.Color {
	return raster.Color{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb)}
}

// colourValue returns a colour as a plane holds it, in 16 bits a channel.
func colourValue(c raster.Color) float64 {
	return float64(0x101 * (int64(c[0])<<32 | int64(c[1])<<16 | int64(c[2])))
}

// labelOption returns the option, with one of a plane's values as a user would declare it.
func labelOption(o advice.Option, p plane, value float64) advice.Option {
	label := int64(value)
	if p.Coloured {
		return option.With(o, fmt.Sprintf("0x%02x%02x%02x", uint8(label>>32), uint8(label>>16), uint8(label)))
	}
	return option.With(o, strconv.FormatInt(label, 10))
}
