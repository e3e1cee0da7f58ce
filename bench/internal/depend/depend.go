// Package depend watches the files that decide a method's output.
package depend

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"slices"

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
	snapshot := make(Snapshot, len(paths))
	for i, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		digest, err := datasets.FileDigest(path)
		if err != nil {
			return nil, err
		}
		snapshot[i] = watched{File{path, digest}, info}
	}
	return snapshot, nil
}

// Files lists the files with their digests.
func (s Snapshot) Files() []File {
	var files []File
	for _, f := range s {
		files = append(files, f.File)
	}
	return files
}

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

// Changed names the files that are no longer as they were, and those of
// them that were rewritten, rather than added to as a log is.
func (s Snapshot) Changed() (changed, rewritten []string) {
	for _, f := range s {
		if !f.changed() {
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

func (f watched) changed() bool {
	now, err := os.Stat(f.Path)
	if err == nil && now.Size() == f.info.Size() && now.ModTime().Equal(f.info.ModTime()) {
		return false
	}
	digest, _ := datasets.FileDigest(f.Path) // A file that cannot be read has changed.
	return digest != f.Digest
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
