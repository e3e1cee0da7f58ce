package mapfile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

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
	isGrid := v.Array != nil && len(v.Array.Squeezed()) >= 2 && len(v.Array.Data) > 0
	return isGrid || slices.ContainsFunc(v.Items, isMap)
}

// choose returns the variable named key or, without one, the only map. keyOption
// is what sets key.
func choose(variables []array.Value, key string, keyOption advice.Option) (array.Value, error) {
	all := flatten("", variables)
	candidates := slices.DeleteFunc(slices.Clone(all), func(v array.Value) bool { return !isMap(v) })
	switch {
	case len(all) == 0:
		return array.Value{}, errors.New("it holds no array; save the map again")
	case key != "":
		v, ok := field(all, key)
		if !ok {
			return v, advice.Errorf("it holds no array named %q, only %s; correct %v", key, describe(all), keyOption)
		}
		candidates = []array.Value{v}
	case len(all) == 1:
		candidates = all
	case len(candidates) == 0:
		return array.Value{}, fmt.Errorf("it holds no map, only %s; save a two-dimensional array", describe(all))
	case len(candidates) > 1:
		return array.Value{}, advice.Errorf("it holds several arrays: %s; choose one with %v",
			describe(candidates), option.With(keyOption, "NAME"))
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
	return advice.List(names)
}

func errNeedlessKey(keyOption advice.Option) error {
	return advice.Errorf("%v names an array in a .mat or .npz file, and this is neither; leave it out", keyOption)
}
