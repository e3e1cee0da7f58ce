package datasets

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/mat"
	"github.com/pottsbench/pottsbench/datasets/internal/npy"
	"github.com/pottsbench/pottsbench/datasets/internal/seg"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// content is what a file of predictions or truth holds. One field is set.
type content struct {
	image     *imagefile.File
	segments  *raster.Labels
	variables []array.Value
}

// decode refuses arrays that unpack to more than maxBytes.
func decode(ext string, data []byte, maxBytes int) (c content, err error) {
	switch ext {
	case ".seg":
		c.segments, err = seg.Decode(data, MaxPixels)
	case ".mat":
		c.variables, err = mat.Decode(data, maxBytes)
	case ".npy", ".npz":
		c.variables, err = npy.Decode(data, maxBytes)
	default:
		var numbers *array.Array
		if numbers, err = imagefile.NumericTIFF(data, MaxPixels); numbers != nil {
			c.variables = []array.Value{{Array: numbers}}
		} else if err == nil {
			c.image, err = imagefile.Open(data, MaxPixels)
		}
	}
	if errors.Is(err, array.ErrTooLarge) {
		err = fmt.Errorf("%w of %d MiB; save only the map to be scored", err, (int64(maxBytes)+1)>>20)
	}
	return c, err
}

func imagePlane(file *imagefile.File) (plane, error) {
	s, err := file.Samples()
	return plane{
		Grid: s.Grid, full: s.Max, fromImage: true, lossy: file.Format() == "JPEG",
		coloured: s.Coloured, transparent: s.Transparent,
	}, err
}

// field returns the named item.
func field(items []array.Value, name string) (array.Value, bool) {
	i := slices.IndexFunc(items, func(v array.Value) bool { return v.Name == name })
	if i < 0 {
		return array.Value{}, false
	}
	return items[i], true
}

// flatten lists arrays and cells by their full names, as in "result.edges".
func flatten(prefix string, values []array.Value) (flat []array.Value) {
	for _, v := range values {
		v.Name = prefix + v.Name
		if len(v.Items) > 0 && v.Items[0].Name != "" {
			flat = append(flat, flatten(v.Name+".", v.Items)...)
		} else {
			flat = append(flat, v)
		}
	}
	return flat
}

// isMap tells grids, and cells of them, from the numbers and text beside them.
func isMap(v array.Value) bool {
	return v.Array != nil && len(v.Array.Squeezed()) >= 2 && len(v.Array.Data) > 0 || slices.ContainsFunc(v.Items, isMap)
}

// choose returns the variable named key or, without one, the only map. flag is
// the option that sets key.
func choose(variables []array.Value, key, flag string) (array.Value, error) {
	all := flatten("", variables)
	candidates := slices.DeleteFunc(slices.Clone(all), func(v array.Value) bool { return !isMap(v) })
	switch {
	case len(all) == 0:
		return array.Value{}, errors.New("it holds no array; save the map again")
	case key != "":
		v, ok := field(all, key)
		if !ok {
			return v, fmt.Errorf("it holds no array named %q, only %s; correct %s", key, describe(all), flag)
		}
		candidates = []array.Value{v}
	case len(all) == 1:
		candidates = all
	case len(candidates) == 0:
		return array.Value{}, fmt.Errorf("it holds no map, only %s; save a two-dimensional array", describe(all))
	case len(candidates) > 1:
		return array.Value{}, fmt.Errorf("it holds several arrays: %s; choose one with %s NAME", describe(candidates), flag)
	}
	if v := candidates[0]; v.Array == nil && len(v.Items) == 0 {
		return v, fmt.Errorf("it holds %s; save a plain array of real numbers", describe(candidates))
	}
	return candidates[0], nil
}

func describe(values []array.Value) string {
	names := make([]string, len(values))
	for i, v := range values {
		switch {
		case v.Array != nil:
			names[i] = "an array of " + v.Array.String()
		case v.Unreadable != "":
			names[i] = v.Unreadable
		default:
			names[i] = fmt.Sprintf("a cell of %d", len(v.Items))
		}
		if v.Name != "" {
			names[i] = fmt.Sprintf("%.64q (%s)", v.Name, names[i])
		}
	}
	return some(names)
}

func oneOf(kind Kind, flag string, allowed ...Kind) error {
	if kind == "" || slices.Contains(allowed, kind) {
		return nil
	}
	names := make([]string, len(allowed))
	for i, k := range allowed {
		names[i] = string(k)
	}
	return fmt.Errorf("%s is %q; choose from %s", flag, kind, strings.Join(names, ", "))
}
