//go:build unix && !linux

package program

import "syscall"

// dieWithParent does nothing, since this system has no such signal.
func dieWithParent(*syscall.SysProcAttr) {}
