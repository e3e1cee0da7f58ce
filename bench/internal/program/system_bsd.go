//go:build unix && !linux

package program

import (
	"context"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// dieWithParent does nothing, since this system has no such signal.
func dieWithParent(*syscall.SysProcAttr) {}

// openFiles returns lines that end in the paths of the open files in a folder. It asks lsof, which macOS has.
func openFiles(dir string) []string {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	lines, _ := exec.CommandContext(ctx, "lsof", "-Fn", "+D", dir).Output() // It fails if any file is not open.
	return strings.Split(string(lines), "\n")
}
