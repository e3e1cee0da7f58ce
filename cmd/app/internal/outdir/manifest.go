package outdir

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The manifest has a header, then a line for each file that was published:
// its SHA-256, its kind, and its quoted path. Lines are only appended, so that
// several processes can share a folder.
const (
	manifestFile   = ".pottsbench"
	manifestTitle  = "pottsbench manifest, format "
	manifestHeader = manifestTitle + "1\n"
)

// manifest holds what has been published, by path.
type manifest map[string]published

type published struct {
	kind Kind
	// digests has every version of the file, the newest last. An earlier one is
	// still there if the command was killed before its rename.
	digests []string
}

func (m manifest) add(name string, kind Kind, digest string) {
	m[name] = published{kind, append(m[name].digests, digest)}
}

func readManifest(path string) (manifest, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parseManifest(path, string(data))
}

// Missing lists the files that were published in a folder and are no longer there.
func Missing(dir string) []string {
	m, _ := readManifest(filepath.Join(dir, manifestFile)) // Without a manifest, none is known to be missing.
	isThere := func(name string) bool { return Exists(filepath.Join(dir, name)) }
	return slices.DeleteFunc(slices.Sorted(maps.Keys(m)), isThere)
}

// parseManifest passes over a line that is cut short or leads out of the folder.
// The file that it named then counts as the user's, which is the safe side.
func parseManifest(path, text string) (manifest, error) {
	text = strings.ReplaceAll(text, "\r\n", "\n")
	switch {
	case text == "" || strings.HasPrefix(text, manifestHeader):
	case strings.HasPrefix(text, manifestTitle):
		return nil, fmt.Errorf("%s has a newer format than this program reads; "+
			"use a newer pottsbench, or another folder", path)
	default:
		return nil, fmt.Errorf("%s is not the list of pottsbench's own files that it should be; move it away", path)
	}
	m := manifest{}
	for line := range strings.Lines(text) {
		var digest, kind, name string
		_, err := fmt.Sscanf(line, "%s %s %q\n", &digest, &kind, &name)
		if err == nil && filepath.IsLocal(filepath.FromSlash(name)) {
			m.add(name, Kind(kind), digest)
		}
	}
	return m, nil
}

func (m manifest) lines() []byte {
	var out bytes.Buffer
	for _, name := range slices.Sorted(maps.Keys(m)) {
		for _, digest := range m[name].digests {
			fmt.Fprintf(&out, "%s %s %q\n", digest, m[name].kind, name)
		}
	}
	return out.Bytes()
}

// appendTo adds the lines in one write.
func (m manifest) appendTo(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	data := m.lines()
	if info, err := file.Stat(); err == nil && info.Size() == 0 {
		data = append([]byte(manifestHeader), data...)
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}
