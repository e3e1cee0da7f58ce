// Package words puts lists and sentences into messages.
package words

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Some joins the first few of many names.
func Some(names []string) string { return advice.First(12, names) }

// Many is like [Some], but long enough for every id of a Berkeley split.
func Many(ids []string) string { return advice.First(300, ids) }

// Sentence ends a text with one full stop.
func Sentence(s string) string { return strings.TrimSuffix(s, ".") + "." }

// AppendNew appends a text, unless the list has it already.
func AppendNew(list []string, s string) []string {
	if slices.Contains(list, s) {
		return list
	}
	return append(list, s)
}

// Recipe names what was done to a row's maps, which may be nothing.
func Recipe(steps string) string { return cmp.Or(steps, "its maps as they are") }

// Without returns a name less one of its words, if it has that.
func Without(name, word string) string {
	all := strings.Split(name, " ")
	if at := slices.Index(all, word); at >= 0 && word != "" {
		all = slices.Delete(all, at, at+1)
	}
	return strings.Join(all, " ")
}

// Counted puts a number before a noun whose plural ends in s.
func Counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
