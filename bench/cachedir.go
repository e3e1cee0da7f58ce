package bench

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"sync"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// CacheDir returns the folder for cached work: dir if it is not empty, else
// $POTTSBENCH_CACHE, else pottsbench/work in the user's cache folder.
func CacheDir(dir string) (string, error) {
	if dir = cmp.Or(dir, os.Getenv("POTTSBENCH_CACHE")); dir != "" {
		return dir, nil
	}
	user, err := os.UserCacheDir()
	if err != nil {
		return "", advice.Errorf("there is no cache folder (%w); name one with %v or POTTSBENCH_CACHE, or use %v",
			err, advice.Name("cache"), advice.Name("no-cache"))
	}
	return filepath.Join(user, "pottsbench", "work"), nil
}

var buildFolder = regexp.MustCompile(`^build-[0-9a-f]{32}$`)

// cacheFolder is this executable's part of the cache, the only one that it reads.
func cacheFolder(dir string) string {
	return filepath.Join(dir, fmt.Sprintf("build-%.32s", thisProgram().Digest))
}

// labelCache records which program fills this executable's part of the cache, if there is one.
func labelCache(dir string) error {
	if dir == "" {
		return nil
	}
	return cache.Store(cacheFolder(dir)).SetLabel(programName())
}

// CachedBuild is the part of a cache that one executable filled.
type CachedBuild struct {
	Dir string
	// Current is true for the running executable's part.
	Current bool
	// Program is the import path of that executable's main package. It is empty
	// for the first release, which did not record it.
	Program string
	// Related is true for any build of the running program. An unnamed part is
	// taken for one of the pottsbench command.
	Related bool
	Entries int
	Bytes   int64
}

// CachedBuilds lists the parts of the cache in dir. Any may be deleted.
func CachedBuilds(dir string) ([]CachedBuild, error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var builds []CachedBuild
	for _, entry := range entries {
		if !entry.IsDir() || !buildFolder.MatchString(entry.Name()) {
			continue
		}
		store := cache.Store(filepath.Join(dir, entry.Name()))
		build := CachedBuild{Dir: string(store), Current: string(store) == cacheFolder(dir), Program: store.Label()}
		build.Related = build.Program == programName() || build.Program == "" && programName() == stockProgram
		if build.Entries, build.Bytes, err = store.Size(); err != nil {
			return nil, err
		}
		builds = append(builds, build)
	}
	return builds, nil
}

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
