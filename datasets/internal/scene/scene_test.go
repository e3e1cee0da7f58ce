package scene

import (
	"crypto/sha256"
	"fmt"
	"testing"
)

// Baselines are recorded on these pixels, on any processor.
func TestHardScenesNeverChange(t *testing.T) {
	hash := sha256.New()
	for n := 1; n <= 8; n++ {
		img, labels := Hard(n)
		fmt.Fprint(hash, img.Pix, labels.Pix)
	}
	const want = "6639e59f60e9c79a"
	if got := fmt.Sprintf("%.8x", hash.Sum(nil)); got != want {
		t.Errorf("the digest is %s, want %s", got, want)
	}
}
