// Package fingerprint tells whether two values hold the same parameters.
//
// It looks at what an encoder such as JSON would miss: types, unexported and
// untagged fields, and whatever pointers lead to.
package fingerprint

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"reflect"
	"slices"
)

// Of returns a digest of everything in value. It is not complete if value holds
// a function or a channel, whose behaviour cannot be seen: then equal digests
// do not mean equal values.
func Of(value any) (digest string, complete bool) {
	w := walker{path: map[visit]int{}, complete: true}
	digest = w.digest(reflect.ValueOf(value))
	return digest, w.complete
}

// visit is a pointer, map or slice on the way from the root to the current value.
type visit struct {
	address uintptr
	kind    reflect.Type
}

type walker struct {
	path     map[visit]int
	complete bool
}

func (w *walker) digest(v reflect.Value) string {
	h := sha256.New()
	w.write(h, v)
	return hex.EncodeToString(h.Sum(nil))
}

func (w *walker) write(out io.Writer, v reflect.Value) {
	if !v.IsValid() {
		fmt.Fprint(out, "nil;")
		return
	}
	fmt.Fprintf(out, "%s %s(", v.Type().PkgPath(), v.Type())
	defer fmt.Fprint(out, ")")
	if kind := v.Kind(); kind == reflect.Pointer || kind == reflect.Map || kind == reflect.Slice {
		here := visit{v.Pointer(), v.Type()}
		if depth, cycle := w.path[here]; cycle && (kind != reflect.Slice || v.Len() > 0) {
			fmt.Fprint(out, "cycle ", depth)
			return
		}
		w.path[here] = len(w.path)
		defer delete(w.path, here)
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		w.write(out, v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			w.write(out, v.Field(i))
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			w.write(out, v.Index(i))
		}
	case reflect.Map:
		var entries []string
		for key, value := range v.Seq2() {
			entries = append(entries, w.digest(key)+w.digest(value))
		}
		slices.Sort(entries)
		fmt.Fprint(out, entries)
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		w.complete = w.complete && v.IsNil()
	default:
		fmt.Fprint(out, scalar(v))
	}
}

// scalar avoids the value's own String method, which may round or hide.
func scalar(v reflect.Value) any {
	switch {
	case v.CanInt():
		return v.Int()
	case v.CanUint():
		return v.Uint()
	case v.CanFloat():
		return v.Float()
	case v.CanComplex():
		return v.Complex()
	case v.Kind() == reflect.Bool:
		return v.Bool()
	}
	return fmt.Sprintf("%q", v.String())
}
