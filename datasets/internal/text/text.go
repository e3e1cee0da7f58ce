// Package text reads small text files however an editor saved them: with a
// byte-order mark, in UTF-16, or with any line ending.
package text

import (
	"iter"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var newlines = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1a", "")

// Lines is [LinesAndComments] without the comments, which start with #.
func Lines(data []byte) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for number, line := range LinesAndComments(data) {
			if line[0] != '#' && !yield(number, line) {
				return
			}
		}
	}
}

// LinesAndComments yields each line's number, from 1, and its text without
// surrounding space. It leaves out blank lines.
func LinesAndComments(data []byte) iter.Seq2[int, string] {
	fallback := unicode.UTF8
	switch {
	case len(data) >= 2 && data[0] != 0 && data[1] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(data) >= 2 && data[0] == 0 && data[1] != 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	// These decoders replace what they cannot read, and never fail.
	decoded, _, _ := transform.Bytes(unicode.BOMOverride(fallback.NewDecoder()), data)
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(newlines.Replace(string(decoded))) {
			number++
			line = strings.TrimSpace(strings.TrimPrefix(line, "\ufeff"))
			if line != "" && !yield(number, line) {
				return
			}
		}
	}
}

// Or joins two or more choices, as in "a, b or c".
func Or(choices []string) string {
	last := len(choices) - 1
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}
