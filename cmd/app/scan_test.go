package app

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestScanWarnsOfADarkImageAndTakesTheCure(t *testing.T) {
	frame := image.NewGray16(image.Rect(0, 0, 20, 10))
	for i := range 100 {
		frame.SetGray16(i%10, i/10, color.Gray16{Y: 1000})
	}
	var encoded bytes.Buffer
	path := filepath.Join(t.TempDir(), "frame.png")
	if err := png.Encode(&encoded, frame); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, encoded.Bytes(), 0o644); err != nil {
		t.Fatal(err)
	}
	scan := func(flag string) (table, warnings string) {
		var stdout, stderr strings.Builder
		args := []string{"scan", path, "--over=gamma=0.1,1", "--cutoff=3", flag}
		if code := (App{}).Run(t.Context(), args, &stdout, &stderr); code != 0 {
			t.Fatalf("%s: exit code %d: %s", flag, code, &stderr)
		}
		return stdout.String(), stderr.String()
	}
	dark, warnings := scan("--workers=1")
	if !strings.Contains(warnings, "--bit-depth 10") || !strings.Contains(warnings, "--stretch") {
		t.Errorf("the warnings are %q", warnings)
	}
	for _, cure := range []string{"--bit-depth=10", "--stretch"} {
		if table, warnings := scan(cure); table == dark || warnings != "" {
			t.Errorf("%s prints\n%s%s", cure, table, warnings)
		}
	}
}
