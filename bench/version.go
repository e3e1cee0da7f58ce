package bench

import "runtime/debug"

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
