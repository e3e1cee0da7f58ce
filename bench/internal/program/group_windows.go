package program

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

// ownGroup leaves a program in our console's group, where Ctrl-C reaches it.
func ownGroup() *syscall.SysProcAttr { return nil }

func killGroup(leader *os.Process) error {
	// Once a process has been waited for, its id may be another's.
	if err := leader.WithHandle(func(uintptr) {}); err != nil {
		return os.ErrProcessDone
	}
	return exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(leader.Pid)).Run()
}
