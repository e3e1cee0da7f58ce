//go:build unix && !linux

package program

import (
	"context"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// dieWithParent does nothing, since this system has no such signal.
func dieWithParent(*syscall.SysProcAttr) {}

// openFiles returns lines that end in the paths of the open files in a folder.
func openFiles(dir string) []string { return strings.Split(ask("lsof", "-Fn", "+D", dir), "\n") }

// listChildren returns the ids of a process's children, parted by spaces.
func listChildren(parent int) string { return ask("pgrep", "-P", strconv.Itoa(parent)) }

// ask returns what a tool prints. macOS has both of those above, and each fails where it merely finds nothing.
func ask(tool string, args ...string) string {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	printed, _ := exec.CommandContext(ctx, tool, args...).Output()
	return string(printed)
}
