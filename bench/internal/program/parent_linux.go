package program

import "syscall"

// dieWithParent ends the program even if we are killed with no time to do so.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
