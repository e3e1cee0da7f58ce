package app

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// pathCommands are those whose arguments are paths.
var pathCommands = []string{"segment", "scan", "compare", "merge", "report"}

// expandWildcards does for Windows, whose shells leave it to each program, what a shell does elsewhere.
func expandWildcards(paths []string) ([]string, error) {
	var expanded []string
	for _, path := range paths {
		volume := filepath.VolumeName(path) // It may hold a question mark, as in \\?\C:.
		first := strings.IndexAny(path[len(volume):], "*?")
		if first < 0 {
			expanded = append(expanded, path)
			continue
		}
		folder, _ := filepath.Split(path[:len(volume)+first])
		matches, _ := filepath.Glob(filepath.Clean(windowsPattern(folder, path[len(folder):]))) // The pattern is valid.
		matches = slices.DeleteFunc(matches, func(match string) bool { return isHidden(match) && !isHidden(path) })
		if len(matches) == 0 {
			return nil, fmt.Errorf("no file matches %s; check the folder and the pattern", path)
		}
		expanded = append(expanded, matches...)
	}
	return expanded, nil
}

var letter = regexp.MustCompile(`\pL`)

// windowsPattern has [filepath.Glob] match names in a folder as Windows does:
// in any case, and with brackets as plain text.
func windowsPattern(folder, names string) string {
	plain := strings.NewReplacer("[", "[[]").Replace
	return plain(folder) + letter.ReplaceAllStringFunc(plain(names), func(l string) string {
		return "[" + strings.ToLower(l) + strings.ToUpper(l) + "]"
	})
}

func isHidden(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }
