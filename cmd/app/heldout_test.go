package app

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFitRefusesToHoldOutAnIDThatNoListCanName(t *testing.T) {
	for _, id := range []string{"#d", " d", "a,b"} {
		images, truth := t.TempDir(), t.TempDir()
		for _, name := range []string{id + ".png", "z.png"} {
			err := errors.Join(os.WriteFile(filepath.Join(images, name), nil, 0o644),
				os.WriteFile(filepath.Join(truth, name), nil, 0o644))
			if err != nil {
				t.Fatal(err)
			}
		}
		var out bytes.Buffer
		code := App{}.Run(t.Context(), []string{"fit", "--images", images, "--truth", truth, "--hold-out", "1/2",
			"--out", filepath.Join(t.TempDir(), "a.model")}, &out, &out)
		if code == 0 || !strings.Contains(out.String(), "--id-list could not name it") {
			t.Errorf("%q: exit %d\n%s", id, code, &out)
		}
	}
}
