// Package jsonfile reads and writes our JSON files, each of which states its kind and its format.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"regexp"

	"github.com/pottsbench/pottsbench/datasets"
)

const maxFileSize = 2 << 30

// Header opens each of our JSON files.
type Header struct {
	Kind   string `json:"kind"`
	Format int    `json:"format"`
}

var (
	numberList = regexp.MustCompile(`\[\n[-+.,eE0-9\s]+\]`)
	lineBreak  = regexp.MustCompile(`\n *`)
)

// Write indents, but keeps each list of numbers on one line.
func Write[T any](path string, value T) error {
	data, err := json.MarshalIndent(value, "", " ")
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	data = numberList.ReplaceAllFunc(data, func(list []byte) []byte { return lineBreak.ReplaceAll(list, nil) })
	return datasets.WriteFile(path, append(data, '\n'))
}

// Read reads a file of the wanted kind, in any format up to the wanted one,
// and returns its format.
func Read[T any](path string, wanted Header, value *T) (format int, _ error) {
	if info, err := os.Stat(path); err == nil && info.Size() > maxFileSize {
		return 0, fmt.Errorf("%s is over 2 GiB, too large for a %s file", path, wanted.Kind)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	var found Header
	err = json.Unmarshal(data, &found)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%s is not a %s file, or is cut short: %w", path, wanted.Kind, err)
	case found.Kind != wanted.Kind && found.Kind != "":
		return 0, fmt.Errorf("%s is a %s file, but a %s file is needed", path, found.Kind, wanted.Kind)
	case found.Kind != wanted.Kind || found.Format < 1:
		return 0, fmt.Errorf("%s is not a %s file: it lacks \"kind\" or \"format\"", path, wanted.Kind)
	case found.Format > wanted.Format:
		return 0, fmt.Errorf("%s has format %d, and this program reads up to %d: use a newer pottsbench",
			path, found.Format, wanted.Format)
	}
	if err := json.Unmarshal(data, value); err != nil {
		return 0, fmt.Errorf("%s is damaged: %w; make it again", path, err)
	}
	return found.Format, nil
}
