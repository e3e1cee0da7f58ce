package program

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

var resumeProcess = windows.NewLazySystemDLL("ntdll.dll").NewProc("NtResumeProcess")

// startGroup starts a program in a job object of its own, which its children join.
// The function that it returns kills all that is left of the job, and so does our own death.
func startGroup(command *exec.Cmd) (killGroup func(), _ error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	killGroup = func() { _ = windows.CloseHandle(job) }
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err == nil {
		err = startIn(job, command)
	}
	if err != nil {
		killGroup()
	}
	return killGroup, err
}

// startIn holds a program still until it is in the job, so that no child can start outside.
func startIn(job windows.Handle, command *exec.Cmd) error {
	// Ctrl-C does not reach a new group. If it did, the program's end could be taken for a crash.
	command.SysProcAttr = &syscall.SysProcAttr{
		CreationFlags: windows.CREATE_SUSPENDED | windows.CREATE_NEW_PROCESS_GROUP,
	}
	// cmd.exe, which runs a batch file, would take a slash in its path for the start of an option.
	command.Args[0] = filepath.FromSlash(command.Args[0])
	if err := command.Start(); err != nil {
		return err
	}
	var resumeErr error
	err := command.Process.WithHandle(func(process uintptr) {
		// A program that Windows keeps out of the job can still run, and be killed alone.
		_ = windows.AssignProcessToJobObject(job, windows.Handle(process))
		if status, _, _ := resumeProcess.Call(process); status != 0 {
			resumeErr = windows.NTStatus(status)
		}
	})
	if err = errors.Join(err, resumeErr); err != nil {
		return errors.Join(err, command.Process.Kill(), command.Wait())
	}
	return nil
}

// openOutputs lists the files in the output folder that some process has open for writing.
func openOutputs(w workspace) (names []string) {
	_ = fs.WalkDir(os.DirFS(w.out()), ".", func(name string, _ fs.DirEntry, _ error) error {
		path, _ := windows.UTF16PtrFromString(filepath.Join(w.out(), name)) // A listed name holds no NUL.
		// Windows refuses a reader that will not share the file with its writer.
		file, err := windows.CreateFile(path, windows.GENERIC_READ, windows.FILE_SHARE_READ, nil, windows.OPEN_EXISTING, 0, 0)
		if err == nil {
			_ = windows.CloseHandle(file)
		} else if errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
			names = append(names, name)
		}
		return nil
	})
	return names
}

// shellLine joins words into a line for cmd.exe.
func shellLine(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if i == 0 {
			word = filepath.FromSlash(word)
		}
		quoted[i] = syscall.EscapeArg(word)
		if strings.ContainsAny(word, "&|<>^()") {
			// These need quotes too, but EscapeArg adds them only for a space.
			quoted[i] = `"` + strings.TrimPrefix(syscall.EscapeArg(" "+word), `" `)
		}
	}
	return strings.Join(quoted, " ")
}
