package bench

import (
	"os"
	"runtime/debug"
	"sync"

	"github.com/pottsbench/pottsbench/datasets"
)

const modulePath = "github.com/pottsbench/pottsbench"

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

// Program identifies the code that made some results.
type Program struct {
	Version string `json:"version"`
	// Digest is the SHA-256 of the executable, or empty if it could not be read.
	Digest string `json:"digest,omitempty"`
}

var thisProgram = sync.OnceValue(func() Program {
	// On Linux this is the running file even after a rebuild has replaced it.
	digest, err := datasets.FileDigest("/proc/self/exe")
	if err != nil {
		path, _ := os.Executable()
		digest, _ = datasets.FileDigest(path)
	}
	return Program{Version(), digest}
})
