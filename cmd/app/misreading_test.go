package app

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The pictures here are 200×200, and show a grid of 16 cells. Lines, 4 pixels wide, run between them.
func isLine(x, y int) bool {
	near := func(v int) bool { return v > 25 && v < 175 && (v+2)%50 < 4 }
	return near(x) || near(y)
}

func cell(x, y int) int { return 1 + x/50 + 4*(y/50) }

func either(condition bool, yes, no int) int {
	if condition {
		return yes
	}
	return no
}

// savePicture writes a grey value, or with a value over 255 a colour, for each pixel.
func savePicture(t *testing.T, path string, at func(x, y int) int) {
	t.Helper()
	data := []byte("P6 200 200 255\n")
	for i := range 200 * 200 {
		v := at(i%200, i/200)
		v = either(v < 256, v*0x010101, v)
		data = append(data, byte(v>>16), byte(v>>8), byte(v))
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestMisreadFilesGetACureThatWorks(t *testing.T) {
	t.Setenv("POTTSBENCH_CACHE", t.TempDir())
	t.Chdir(t.TempDir())
	for name, at := range map[string]func(x, y int) int{
		"cells":        cell,
		"wide":         func(x, y int) int { return either(isLine(x, y), 255, 0) },
		"membranes":    func(x, y int) int { return either(isLine(x, y), 0, 255) },
		"red-on-white": func(x, y int) int { return either(isLine(x, y), 0xff0000, 255) },
		"classes":      func(x, y int) int { return either(isLine(x, y), 0xff0000, either(cell(x, y)%3 == 0, 0, 0xff00)) },
	} {
		savePicture(t, name+"/a.ppm", at)
	}
	for k := 1; k <= 16; k++ {
		savePicture(t, fmt.Sprintf("gaps/a/%d.ppm", k), func(x, y int) int {
			return either(cell(x, y) == k && !isLine(x, y), 255, 0)
		})
		savePicture(t, fmt.Sprintf("dark/a/%d.ppm", k), func(x, y int) int { return either(cell(x, y) == k, 0, 255) })
	}
	const fromCells, toCells = "--pred cells --kind labels --truth ", " --truth cells --truth-kind labels"
	for _, c := range []struct{ args, advice, cure string }{
		{"--pred wide --truth membranes --no-thin --max-dist 0", "--truth-value 0", "--truth-value 0"},
		{fromCells + "classes", "--truth-value 0xff0000 --thin-truth", "--truth-value 0xff0000 --thin-truth"},
		{fromCells + "red-on-white", "--truth-kind boundaries --thin-truth", "--truth-kind boundaries --thin-truth"},
		{fromCells + "wide --truth-kind labels", "--truth-kind boundaries", ""},
		{fromCells + "gaps --truth-kind masks", "--void-label 0", "--void-label 0"},
		{"--pred gaps --kind masks" + toCells, "--fill-label 0", "--fill-label 0"},
		{"--pred dark --kind masks" + toCells, "inverted", ""},
		{"--pred membranes --kind labels" + toCells, "--pieces", "--pieces --fill-label 0"},
		{"--pred wide --kind labels --fill-label 0" + toCells, "seems to be a background", ""},
		{"--pred wide --truth wide --max-dist 0", "--no-thin", "--no-thin"},
	} {
		if run := runCase(t, c.args); !strings.Contains(run.messages, c.advice) {
			t.Errorf("%s: %q is not in %s", c.args, c.advice, run.messages)
		}
		if c.cure == "" {
			continue
		}
		if ods := runCleanly(t, c.args+" "+c.cure).scores["ODS"]; ods < 0.95 {
			t.Errorf("%s %s gives ODS %.3f", c.args, c.cure, ods)
		}
	}
}
