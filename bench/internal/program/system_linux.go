package program

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// dieWithParent ends the program even if we are killed with no time to do so.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }

// openFiles returns lines that end in the paths of the open files in a folder, among others.
// A process that has ended meanwhile, or is another user's, gives none.
func openFiles(string) (lines []string) {
	processes, _ := filepath.Glob("/proc/[0-9]*")
	for _, process := range processes {
		descriptors, _ := filepath.Glob(process + "/fd/*")
		for _, descriptor := range descriptors {
			path, _ := os.Readlink(descriptor)
			lines = append(lines, path)
		}
		// A file that is mapped into memory needs no descriptor.
		mapped, _ := os.ReadFile(process + "/maps")
		lines = append(lines, strings.Split(string(mapped), "\n")...)
	}
	return lines
}

// listChildren returns the ids of a process's children, parted by spaces.
func listChildren(parent int) (ids string) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", parent))
	for _, thread := range threads {
		children, _ := os.ReadFile(thread)
		ids += string(children)
	}
	return ids
}
