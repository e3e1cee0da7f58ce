package bench

import (
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
)

const (
	modulePath   = "github.com/pottsbench/pottsbench"
	stockProgram = modulePath + "/cmd/pottsbench"
)

// programName is the same for every build of one program.
func programName() string {
	// The Go tool gives this path to any program that is built from a list of files.
	const anonymous = "command-line-arguments"
	if info, ok := debug.ReadBuildInfo(); ok && info.Path != "" && info.Path != anonymous {
		return info.Path
	}
	return filepath.Base(os.Args[0])
}

// Version returns the version of this module that the running program was
// built with, as the Go tool recorded it, or "devel" where it recorded none.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == modulePath && module.Version != "" && module.Version != "(devel)" {
				return module.Version
			}
		}
	}
	return "devel"
}

var thisProgram = sync.OnceValue(func() results.Program {
	// On Linux this is the running file even after a rebuild has replaced it.
	digest, err := datasets.FileDigest("/proc/self/exe")
	if err != nil {
		path, _ := os.Executable()
		digest, _ = datasets.FileDigest(path)
	}
	return results.Program{Version: Version(), Digest: digest}
})
