package fingerprint

import "testing"

type rounded float64

func (rounded) String() string { return "about 1" }

type params struct {
	hidden  int
	Skipped float64 `json:"-"`
	Rounded rounded
	inner   *params
	table   map[string][]int
	choice  any
	hook    func()
}

type twin params

func TestEveryDifferenceShows(t *testing.T) {
	values := []any{
		params{}, twin{}, &params{}, nil,
		params{hidden: 1}, params{Skipped: 1}, params{Rounded: 1}, params{Rounded: 1.0000001},
		params{inner: &params{}}, params{inner: &params{hidden: 1}},
		params{table: map[string][]int{"a": {1, 2}}}, params{table: map[string][]int{"a": {12}}},
		params{table: map[string][]int{"b": {12}}},
		params{choice: 1}, params{choice: uint(1)}, params{choice: "1"},
	}
	seen := map[string]int{}
	for i, value := range values {
		digest, complete := Of(value)
		if j, clash := seen[digest]; clash || !complete {
			t.Errorf("value %d: complete %v, clash %v with value %d", i, complete, clash, j)
		}
		seen[digest] = i
	}
}

func TestAddressesAndMapOrderDoNotShow(t *testing.T) {
	build := func() *params {
		p := &params{table: map[string][]int{"a": {1}, "b": {2}, "c": {3}, "d": nil}}
		p.inner = p
		return p
	}
	want, _ := Of(build())
	for range 20 {
		if got, _ := Of(build()); got != want {
			t.Fatalf("equal values gave %s and %s", got, want)
		}
	}
}

func TestFunctionsCannotBeSeen(t *testing.T) {
	if _, complete := Of(params{inner: &params{hook: func() {}}}); complete {
		t.Error("a value with a function counts as complete")
	}
}
