//go:build unix

package program

import (
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/kballard/go-shellquote"
	"github.com/samber/lo"
)

// startGroup starts a program in a process group of its own, which its children join.
// The function that it returns kills all that is left of the group.
func startGroup(command *exec.Cmd) (killGroup func(), _ error) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(command.SysProcAttr)
	kill := func() { _ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) } // Usually the group is empty by then.
	return kill, command.Start()
}

// openOutputs lists the files in the output folder that some process has open or mapped.
func openOutputs(w workspace) []string {
	// The system names a file with all links resolved, so only the folder's own name is sure to appear.
	folder := filepath.Base(string(w)) + "/out/"
	return lo.FilterMap(openFiles(w.out()), func(line string, _ int) (string, bool) {
		_, name, inside := strings.Cut(line, folder)
		return name, inside
	})
}

// shellLine joins words into a line for the system's shell.
func shellLine(words []string) string { return shellquote.Join(words...) }
