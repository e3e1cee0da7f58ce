package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/pottsbench/pottsbench/bench"
)

// parameter is a field of a method, under its JSON name. Those of nested
// structs are named like "scan.replicas".
type parameter struct {
	name  string
	value reflect.Value
}

// parametersOf returns a copy of a method, and parameters that can be set in it.
func parametersOf(method bench.Method) (duplicate reflect.Value, params []parameter) {
	duplicate = reflect.New(reflect.TypeOf(method)).Elem()
	duplicate.Set(reflect.ValueOf(method))
	return duplicate, fieldsOf("", duplicate)
}

func fieldsOf(prefix string, v reflect.Value) (params []parameter) {
	if v.Kind() != reflect.Struct {
		return nil
	}
	for field, value := range v.Fields() {
		tag, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch name := prefix + cmp.Or(tag, field.Name); {
		case !field.IsExported() || tag == "-":
		case value.Kind() == reflect.Struct:
			params = append(params, fieldsOf(name+".", value)...)
		default:
			params = append(params, parameter{name, value})
		}
	}
	return params
}

// withParameter returns a copy of method with a setting like "sigma=0.8" applied.
func withParameter(method bench.Method, setting string) (bench.Method, error) {
	name, text, _ := strings.Cut(setting, "=")
	duplicate, params := parametersOf(method)
	var names []string
	for _, p := range params {
		if names = append(names, p.name); p.name != name {
			continue
		}
		if p.value.Kind() == reflect.String {
			text = strconv.Quote(text)
		}
		value := reflect.New(p.value.Type())
		if text == "null" || json.Unmarshal([]byte(text), value.Interface()) != nil {
			return nil, fmt.Errorf("%s takes a value of type %v, as JSON writes it, and got %q", name, p.value.Type(), text)
		}
		p.value.Set(value.Elem())
		return duplicate.Interface().(bench.Method), nil
	}
	return nil, fmt.Errorf("there is no parameter %q; choose from %s", name, strings.Join(names, ", "))
}

// withSeed returns a copy of method with every seed set, if it has any.
func withSeed(method bench.Method, seed uint64) (_ bench.Method, ok bool) {
	if method == nil {
		return nil, false
	}
	duplicate, params := parametersOf(method)
	for _, p := range params {
		if strings.HasSuffix(strings.ToLower("."+p.name), ".seed") && p.value.CanUint() {
			p.value.SetUint(seed)
			ok = true
		}
	}
	return duplicate.Interface().(bench.Method), ok
}
