// Package parameter reads and changes the fields of a method by name.
//
// A parameter is an exported field. Its name is its param tag or, without one,
// its JSON name. Those of a nested struct are named like "scan.replicas", unless
// the struct is tagged param:",inline". The JSON path always works as a second
// name, and neither case nor the choice of dash or underscore matters.
package parameter

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Parameter is one field of a [Struct].
type Parameter struct {
	Name  string
	path  string
	value reflect.Value
}

// Struct is a copy of a method, whose parameters can be set.
type Struct struct {
	Parameters []Parameter
	address    reflect.Value
	isPointer  bool
}

// Copy copies a method, which is a struct or a pointer to one. Any other value
// has no parameters.
func Copy[T any](method T) Struct {
	original := reflect.ValueOf(method)
	isPointer := original.Kind() == reflect.Pointer && !original.IsNil()
	if isPointer {
		original = original.Elem()
	}
	address := reflect.New(original.Type())
	address.Elem().Set(original)
	return Struct{fieldsOf(address.Elem(), "", ""), address, isPointer}
}

// Value returns the method as it now is.
func Value[T any](s Struct) T {
	if s.isPointer {
		return s.address.Interface().(T)
	}
	return s.address.Elem().Interface().(T)
}

// setter is a struct that is one parameter, since it reads its own value.
type setter interface{ Set(text string) error }

func fieldsOf(v reflect.Value, namePrefix, pathPrefix string) []Parameter {
	if v.Kind() != reflect.Struct {
		return nil
	}
	var parameters []Parameter
	for field, value := range v.Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if !field.IsExported() || key == "-" {
			continue
		}
		key = cmp.Or(key, field.Name)
		tag := field.Tag.Get("param")
		switch {
		case value.Kind() != reflect.Struct || reflect.PointerTo(field.Type).Implements(reflect.TypeFor[setter]()):
			parameters = append(parameters, Parameter{cmp.Or(tag, namePrefix+key), pathPrefix + key, value})
		case tag == ",inline" || field.Anonymous:
			parameters = append(parameters, fieldsOf(value, namePrefix, pathPrefix+key+".")...)
		default:
			parameters = append(parameters, fieldsOf(value, namePrefix+key+".", pathPrefix+key+".")...)
		}
	}
	return parameters
}

// Same reports whether two names are spellings of one.
func Same(a, b string) bool {
	return strings.EqualFold(strings.ReplaceAll(a, "_", "-"), strings.ReplaceAll(b, "_", "-"))
}

// Find returns the parameters that have the name. The name "seed" finds every
// seed, at any depth.
func (s Struct) Find(name string) []Parameter {
	return slices.DeleteFunc(slices.Clone(s.Parameters), func(p Parameter) bool {
		isSeed := strings.HasSuffix(strings.ToLower(p.path), ".seed")
		return !Same(p.Name, name) && !Same(p.path, name) && (name != "seed" || !isSeed)
	})
}

// Text writes the value so that [Parameter.Set] reads it back.
func (p Parameter) Text() string {
	switch {
	case p.value.Kind() == reflect.String:
		return p.value.String()
	case p.value.CanFloat():
		return strconv.FormatFloat(p.value.Float(), 'g', -1, p.value.Type().Bits())
	case p.value.Kind() == reflect.Slice && p.value.Len() == 0:
		return "[]"
	case p.value.Kind() == reflect.Slice && p.value.Len() == 1 && p.value.Index(0).Kind() == reflect.String:
		return p.value.Index(0).String()
	}
	data, _ := json.Marshal(p.value.Interface()) // What cannot be shown is left blank.
	return string(data)
}

// Set reads a value as JSON writes it. Text needs no quotes, and a list no brackets.
func (p Parameter) Set(text string) error {
	value, ok := parse(p.value.Type(), text)
	if !ok {
		return fmt.Errorf("%s takes a value of type %v, and got %q", p.Name, p.value.Type(), text)
	}
	p.value.Set(value)
	return nil
}

func parse(t reflect.Type, text string) (_ reflect.Value, ok bool) {
	value := reflect.New(t).Elem()
	if own, ok := reflect.TypeAssert[setter](value.Addr()); ok && t.Kind() == reflect.Struct {
		return value, own.Set(text) == nil
	}
	switch {
	case t.Kind() == reflect.String:
		value.SetString(text)
		return value, true
	case value.CanFloat(): // JSON would refuse .5
		number, err := strconv.ParseFloat(text, t.Bits())
		value.SetFloat(number)
		return value, err == nil
	case value.CanInt():
		number, err := strconv.ParseInt(text, 10, t.Bits())
		value.SetInt(number)
		return value, err == nil
	case t.Kind() == reflect.Bool:
		on, err := strconv.ParseBool(text)
		value.SetBool(on)
		return value, err == nil
	case t.Kind() == reflect.Slice && !strings.HasPrefix(text, "["):
		for field := range strings.SplitSeq(text, ",") {
			item, ok := parse(t.Elem(), field)
			if !ok {
				return value, false
			}
			value = reflect.Append(value, item)
		}
		return value, true
	}
	return value, text != "null" && json.Unmarshal([]byte(text), value.Addr().Interface()) == nil
}

// IsZeroNumber reports whether the parameter is a number, and is 0.
func (p Parameter) IsZeroNumber() bool {
	return (p.value.CanInt() || p.value.CanFloat()) && p.value.IsZero()
}

// Clear gives the parameter its type's zero value.
func (p Parameter) Clear() { p.value.SetZero() }

// Adapt moves each parameter that was not given to the value that suits the
// others, if that has changed since before. A method tells those values by an
// Adapt method of its own.
func (s Struct) Adapt(before Struct, given []string) {
	was, now := before.adapted(), s.adapted()
	for i, p := range s.Parameters {
		if !slices.Contains(given, p.Name) && was.Parameters[i].Text() != now.Parameters[i].Text() {
			p.value.Set(now.Parameters[i].value)
		}
	}
}

func (s Struct) adapted() Struct {
	duplicate := Copy(s.address.Interface())
	if method, ok := duplicate.address.Interface().(interface{ Adapt() }); ok {
		method.Adapt()
	}
	return duplicate
}
