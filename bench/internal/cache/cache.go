// Package cache keeps finished work on disk, a file to a key.
//
// An entry appears whole or not at all, and all writers of a key write
// equivalent values, so processes can share a folder without locks. An entry
// that fails its checksum counts as absent.
package cache

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"encoding/gob"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/rogpeppe/go-internal/robustio"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Store is a folder of entries. The empty Store holds and keeps nothing.
type Store string

// Key names an entry by everything that its value depends on.
func Key(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return hex.EncodeToString(sum[:])
}

func (s Store) path(key string) string { return filepath.Join(string(s), key[:2], key[2:]) }

// checksum covers the key too, so that a file under another's name is refused.
func checksum(key string, payload []byte) []byte {
	sum := sha256.Sum256(append([]byte(key), payload...))
	return sum[:]
}

func (s Store) read(key string) (payload []byte, ok bool) {
	if s == "" {
		return nil, false
	}
	data, err := robustio.ReadFile(s.path(key))
	if err != nil || len(data) < sha256.Size {
		return nil, false
	}
	sum, payload := data[:sha256.Size], data[sha256.Size:]
	return payload, bytes.Equal(sum, checksum(key, payload))
}

// Has reports whether key has a sound entry.
func (s Store) Has(key string) bool {
	_, ok := s.read(key)
	return ok
}

// Get returns the value under key, if there is a sound entry.
func Get[T any](s Store, key string) (value T, ok bool) {
	payload, ok := s.read(key)
	if !ok {
		return value, false
	}
	unzipped, err := gzip.NewReader(bytes.NewReader(payload))
	ok = err == nil && gob.NewDecoder(unzipped).Decode(&value) == nil
	return value, ok
}

// zippers are reused, since making one takes longer than packing a small entry.
var zippers = sync.Pool{New: func() any {
	zipper, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // The level is valid.
	return zipper
}}

// Put stores value under key.
func Put[T any](s Store, key string, value T) error {
	if s == "" {
		return nil
	}
	var payload bytes.Buffer
	zipped := zippers.Get().(*gzip.Writer)
	defer zippers.Put(zipped)
	zipped.Reset(&payload)
	if err := cmp.Or(gob.NewEncoder(zipped).Encode(value), zipped.Close()); err != nil {
		return err
	}
	return write(s.path(key), append(checksum(key, payload.Bytes()), payload.Bytes()...))
}

// write puts a whole file in place. It does not wait for the disk, since a checksum shows what a power cut spoils.
func write(path string, data []byte) (err error) {
	defer func() {
		if err != nil {
			err = advice.Errorf("%w: %w; free some space there, name another folder with %v, or use %v",
				ErrWrite, err, advice.Name("cache"), advice.Name("no-cache"))
		}
	}()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".tmp-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(data)
	if err := cmp.Or(err, file.Chmod(0o644), file.Close()); err != nil {
		return err
	}
	// Windows cannot replace a file that another process has open. If waiting does not help, that equivalent one stays.
	err = robustio.Rename(file.Name(), path)
	if errors.Is(err, fs.ErrPermission) {
		if _, statErr := os.Stat(path); statErr == nil {
			return nil
		}
	}
	return err
}

// Delete removes the entry under key, if it can.
func (s Store) Delete(key string) {
	if s != "" {
		_ = os.Remove(s.path(key))
	}
}

// labelFile says whose work a store holds.
const labelFile = "program"

// SetLabel makes the store's folder, and records who fills it.
func (s Store) SetLabel(label string) error {
	if s.Label() == label {
		return nil
	}
	return write(filepath.Join(string(s), labelFile), []byte(label))
}

// Label is empty if none was set.
func (s Store) Label() string {
	label, _ := robustio.ReadFile(filepath.Join(string(s), labelFile))
	return string(label)
}

// Size counts the entries and their bytes.
func (s Store) Size() (entries int, bytes int64, _ error) {
	err := filepath.WalkDir(string(s), func(_ string, file fs.DirEntry, err error) error {
		if err != nil || file.IsDir() || file.Name() == labelFile {
			return err
		}
		if info, err := file.Info(); err == nil { // A running process may have renamed it.
			entries++
			bytes += info.Size()
		}
		return nil
	})
	return entries, bytes, err
}

// ErrWrite marks a full disk or the like, which the next entry would meet too.
var ErrWrite = errors.New("cannot write to the cache")
