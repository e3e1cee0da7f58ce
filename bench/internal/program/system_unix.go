//go:build unix

package program

import (
	"os/exec"
	"path/filepath"
	"strconv"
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
	return func() {
		leaders := []int{command.Process.Pid}
		// A child may lead a group of its own, as timeout does. It can be found while its parents live.
		if command.Process.Signal(syscall.Signal(0)) == nil {
			for i := 0; i < len(leaders); i++ {
				leaders = append(leaders, childrenOf(leaders[i])...)
			}
		}
		for _, leader := range leaders {
			_ = syscall.Kill(-leader, syscall.SIGKILL) // Most lead no group, or one that is empty by now.
		}
	}, command.Start()
}

func childrenOf(parent int) []int {
	return lo.FilterMap(strings.Fields(listChildren(parent)), func(word string, _ int) (int, bool) {
		child, _ := strconv.Atoi(word)
		return child, child > 1
	})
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
