package external

import (
	"fmt"
	"regexp"
	"runtime"
	"strings"
)

const onWindows = runtime.GOOS == "windows"

// plainBackslash stands for a backslash that escapes nothing. No argument can hold this byte.
const plainBackslash = "\x00"

var backslashes = regexp.MustCompile(`\\+"?`)

// hideSeparators keeps the backslashes of a Windows path from being read as escapes.
// Those before a double quote still are, as they are for Windows' own programs.
func hideSeparators(line string) string {
	if !onWindows {
		return line
	}
	return backslashes.ReplaceAllStringFunc(line, func(run string) string {
		if strings.HasSuffix(run, `"`) {
			return run
		}
		return strings.Repeat(plainBackslash, len(run))
	})
}

// refuseWindowsPaths catches a file's path that was written for Windows, on
// a system where the program would get it with the backslashes dropped.
func refuseWindowsPaths(line string) error {
	for _, word := range strings.Fields(hideSeparators(line)) {
		if strings.ContainsAny(word, `'"`) {
			continue
		}
		for _, path := range filesNamedIn(strings.ReplaceAll(word, `\`, "/")) {
			if !strings.Contains(word, path) && !isFile(strings.ReplaceAll(path, "/", "")) {
				return fmt.Errorf("on this system the command loses the backslashes of %s; write %s", word, path)
			}
		}
	}
	return nil
}
