package datasets

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/npy"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

func realData(t testing.TB) string {
	t.Helper()
	dir := os.Getenv("POTTSBENCH_DATA")
	if dir == "" {
		t.Skip("set POTTSBENCH_DATA to test on the real data sets")
	}
	return dir
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func fixture(name string) string {
	return string(must(os.ReadFile(filepath.Join("testdata", name))))
}

// tree writes files into a new folder.
func tree(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		must(0, os.MkdirAll(filepath.Dir(path), 0o777))
		must(0, os.WriteFile(path, []byte(content), 0o644))
	}
	return dir
}

func file(t *testing.T, name, content string) string {
	t.Helper()
	return filepath.Join(tree(t, map[string]string{name: content}), name)
}

// wantError checks that err's message has each of the parts.
func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("got no error, want one with %q", parts)
	}
	wantText(t, spelled(advice.Explain(err)), parts...)
}

// spelled writes messages as a command line would, one to a line.
func spelled(messages ...advice.Message) string {
	var lines []string
	for _, m := range messages {
		lines = append(lines, m.Spell(func(o advice.Option) string {
			if o.Name == option.Fetch.Name {
				return "pottsbench fetch " + o.Value
			}
			return strings.TrimSpace("--" + o.Name + " " + o.Value)
		}))
	}
	return strings.Join(lines, "\n")
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q lacks %q", text, part)
		}
	}
}

func ids(set *Set) string {
	var all []string
	for _, sample := range set.Samples {
		all = append(all, sample.ID)
	}
	return strings.Join(all, " ")
}

func draw[T any](w, h int, at func(x, y int) T) *raster.Grid[T] {
	g := raster.New[T](w, h)
	for i := range g.Pix {
		g.Pix[i] = at(i%w, i/w)
	}
	return g
}

// The drawings below are 20×20.
func pgm(at func(x, y int) uint8) string { return "P5 20 20 255\n" + string(draw(20, 20, at).Pix) }

func integers(at func(x, y int) int32) string { return string(npy.Encode(draw(20, 20, at))) }

// stripe is on where x is from 8 to 7+width.
func stripe[T any](width int, on, off T) func(x, y int) T {
	return func(x, _ int) T {
		if x >= 8 && x < 8+width {
			return on
		}
		return off
	}
}

func quadrants[T uint8 | int32](x, y int) T { return T(1 + x/10 + 2*(y/10)) }

// halves is a .seg file of an 8×6 image, the size of the arrays in testdata.
func halves(id string) string {
	text := "image " + id + "\nwidth 8\nheight 6\nsegments 2\ndata\n"
	for _, row := range "012345" {
		text += "0 " + string(row) + " 0 3\n1 " + string(row) + " 4 7\n"
	}
	return text
}
