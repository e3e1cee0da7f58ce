//go:build unix

package program

import (
	"os/exec"
	"syscall"

	"github.com/kballard/go-shellquote"
)

// startGroup starts a program in a process group of its own, which its children join.
// The function that it returns kills all that is left of the group.
func startGroup(command *exec.Cmd) (killGroup func(), _ error) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(command.SysProcAttr)
	kill := func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	command.Cancel = kill
	return func() { _ = kill() }, command.Start() // Usually the group is empty by then.
}

// shellLine joins words into a line for the system's shell.
func shellLine(words []string) string { return shellquote.Join(words...) }
