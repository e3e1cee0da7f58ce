// Package disk holds the few questions about files that reading and fetching share.
package disk

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

// IsFolder reports whether path is a folder, or a link to one.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// IsFile reports whether path exists and is not a folder.
func IsFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// IsLitter reports whether a name is one that operating systems and notebooks
// scatter in folders.
func IsLitter(name string) bool {
	litter := []string{"thumbs.db", "desktop.ini", "__macosx", "@eadir"}
	return strings.HasPrefix(name, ".") || slices.Contains(litter, strings.ToLower(name))
}

// Open refuses folders, and pipes and devices, which may never end.
func Open(path string) (*os.File, error) {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not an ordinary file", path)
	}
	return os.Open(path)
}

// Digest returns a file's SHA-256 in hexadecimal.
func Digest(path string) (string, error) {
	f, err := Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, f); err != nil {
		return "", err
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}

// Same reports whether two paths name one file or folder.
func Same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return a == b || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// Extension returns the end of a file's name in lower case, as in ".png".
func Extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Stem returns a file's name without its folder and extension.
func Stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// Read returns the bytes of an ordinary file of at most 2 GiB.
func Read(path string) ([]byte, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > array.MaxBytes {
		return nil, fmt.Errorf("%s is past the limit of 2 GiB for one file; scale it down", path)
	}
	data := make([]byte, info.Size())
	if _, err := io.ReadFull(f, data); err != nil {
		return nil, fmt.Errorf("reading %s: %w", path, err)
	}
	return data, nil
}
