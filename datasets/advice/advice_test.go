package advice_test

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

func asFlag(o advice.Option) string { return strings.TrimSpace("--" + o.Name + " " + o.Value) }

func TestOptionsSurviveWrappingAndJoining(t *testing.T) {
	thick := advice.Errorf("thick: use %v or %v", advice.Name("nms"), advice.Set("nms-radius", "2"))
	absent := advice.Errorf("%w: use %v", fs.ErrNotExist, advice.Name("data"))
	err := errors.Join(fmt.Errorf("a.png: %w", thick), absent)

	want := "a.png: thick: use --nms or --nms-radius 2\nfile does not exist: use --data"
	if got := advice.Explain(err).Spell(asFlag); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if strings.Contains(err.Error(), "--") {
		t.Errorf("a Go caller is told of flags: %q", err)
	}
	if !errors.Is(err, fs.ErrNotExist) {
		t.Error("the cause is lost")
	}
	if message := advice.Explain(thick); !message.Names("nms") || message.Names("data") {
		t.Errorf("wrong options: %v", message.Options)
	}
}

func TestACureThatCannotBeUsedIsLeftOut(t *testing.T) {
	speller := func(o advice.Option) string {
		if o.Name == "nms" {
			return ""
		}
		return asFlag(o)
	}
	for format, want := range map[string]string{
		"thick; pass %v; see %v":                  "thick; see --nms-radius",
		"thick; pass %v or %v":                    "thick; pass --nms-radius",
		"thick; pass %[2]v or %[1]v":              "thick; pass --nms-radius",
		"thick; pass %v if you can, or change %v": "thick; change --nms-radius",
		"thick; pass %v and %v\nthin; redraw it":  "thick\nthin; redraw it",
		"%v is wrong; so is %v":                   "option nms is wrong; so is --nms-radius",
	} {
		if got := advice.Sprintf(format, advice.Name("nms"), advice.Name("nms-radius")).Spell(speller); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestSuggest(t *testing.T) {
	known := []string{"demo", "grid", "potts", "potts-multiscale"}
	for name, want := range map[string]string{
		"dem": `; did you mean "demo"?`, "gird": `; did you mean "grid"?`,
		"pots-multiscale": `; did you mean "potts-multiscale"?`, "frobnicate": "", "": "",
	} {
		if got := advice.Suggest(name, known); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}
