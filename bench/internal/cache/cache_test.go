package cache

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

func TestDamagedEntriesAreAbsent(t *testing.T) {
	store, key, other := Store(t.TempDir()), Key("a", "b"), Key("ab")
	for _, k := range []string{key, other} {
		if err := Put(store, k, k); err != nil {
			t.Fatal(err)
		}
	}
	if got, ok := Get[string](store, key); !ok || got != key {
		t.Fatalf("got %q, %v", got, ok)
	}
	sound, _ := os.ReadFile(store.path(key))
	foreign, _ := os.ReadFile(store.path(other))
	damaged := [][]byte{foreign}
	for i := range sound {
		flipped := slices.Clone(sound)
		flipped[i] ^= 1
		damaged = append(damaged, flipped, sound[:i])
	}
	for _, data := range damaged {
		if err := os.WriteFile(store.path(key), data, 0o644); err != nil {
			t.Fatal(err)
		}
		if _, ok := Get[string](store, key); ok || store.Has(key) {
			t.Fatalf("accepted %x", data)
		}
	}
}

func TestReadersNeverSeeHalfAnEntry(t *testing.T) {
	store, key, value := Store(t.TempDir()), Key("k"), strings.Repeat("potts", 1000)
	var writers sync.WaitGroup
	for range 4 {
		writers.Go(func() {
			for range 10 {
				err := Put(store, key, value)
				if got, _ := Get[string](store, key); err != nil || got != value {
					t.Errorf("read %d bytes after a write that gave %v", len(got), err)
				}
			}
		})
	}
	writers.Wait()
}

func TestAFailedWriteNamesTheCure(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o644); err != nil {
		t.Fatal(err)
	}
	if err := Put(Store(file), Key(), 1); err == nil || !advice.Explain(err).Names("no-cache") {
		t.Errorf("got %v", err)
	}
}

// Windows refuses to replace a file that is open.
func TestAnEntryMayBeWrittenWhileAnotherProcessReadsIt(t *testing.T) {
	store, key := Store(t.TempDir()), Key("k")
	if err := Put(store, key, 1); err != nil {
		t.Fatal(err)
	}
	reader, err := os.Open(store.path(key))
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	if err := Put(store, key, 1); err != nil {
		t.Error(err)
	}
	if entries, _, err := store.Size(); entries != 1 || err != nil {
		t.Errorf("the store holds %d files, %v", entries, err)
	}
}
