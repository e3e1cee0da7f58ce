// Package depend watches the files that decide a method's output.
package depend

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets"
)

// File is a file that a method read, such as its script or its model.
type File struct {
	Path string `json:"path"`
	// Digest is the SHA-256 of its content.
	Digest string `json:"digest"`
}

// Snapshot is some files as they were at one moment.
type Snapshot []watched

type watched struct {
	File
	info os.FileInfo
}

// Take reads the files.
func Take(paths []string) (Snapshot, error) {
	return lo.MapErr(paths, func(path string, _ int) (watched, error) {
		info, statErr := os.Stat(path)
		digest, err := datasets.FileDigest(path)
		return watched{File{path, digest}, info}, cmp.Or(statErr, err)
	})
}

// Files lists the files with their digests.
func (s Snapshot) Files() []File { return lo.Map(s, func(f watched, _ int) File { return f.File }) }

// Key is text that differs if any path or content does.
func (s Snapshot) Key() string { return fmt.Sprintf("%q", s.Files()) }

// Verify fails if a file's content has changed since the snapshot. Work done
// meanwhile belongs to neither version, and must not be cached.
func (s Snapshot) Verify() error {
	if changed, _ := s.Changed(); len(changed) > 0 {
		return fmt.Errorf("%s changed during the run; run again. If the method itself writes that file, "+
			"let it write elsewhere", changed[0])
	}
	return nil
}

// Touched returns the files that have been written to, replaced or removed, though they may hold what they held.
func (s Snapshot) Touched() Snapshot {
	return slices.DeleteFunc(slices.Clone(s), func(f watched) bool {
		now, err := os.Stat(f.Path)
		return err == nil && os.SameFile(now, f.info) &&
			now.Size() == f.info.Size() && now.ModTime().Equal(f.info.ModTime())
	})
}

// Changed names the files that are no longer as they were, and those of
// them that were rewritten, rather than added to as a log is.
func (s Snapshot) Changed() (changed, rewritten []string) {
	for _, f := range s.Touched() {
		if digest, _ := datasets.FileDigest(f.Path); digest == f.Digest { // A file that cannot be read has changed.
			continue
		}
		changed = append(changed, f.Path)
		if !f.onlyGrew() {
			rewritten = append(rewritten, f.Path)
		}
	}
	return changed, rewritten
}

// Without returns the snapshot less some paths.
func (s Snapshot) Without(paths []string) Snapshot {
	return slices.DeleteFunc(slices.Clone(s), func(f watched) bool { return slices.Contains(paths, f.Path) })
}

func (f watched) onlyGrew() bool {
	file, err := os.Open(f.Path)
	if err != nil {
		return false
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.CopyN(hash, file, f.info.Size())
	return err == nil && fmt.Sprintf("%x", hash.Sum(nil)) == f.Digest
}

// IsFile reports whether a path leads to an ordinary file.
func IsFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
