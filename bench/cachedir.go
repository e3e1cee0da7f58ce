package bench

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

// CacheDir returns the folder for cached work: dir if it is not empty, else
// $POTTSBENCH_CACHE, else pottsbench/work in the user's cache folder.
func CacheDir(dir string) (string, error) {
	if dir = cmp.Or(dir, os.Getenv("POTTSBENCH_CACHE")); dir != "" {
		return dir, nil
	}
	user, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no cache folder (%w); name one with --cache or POTTSBENCH_CACHE, or use --no-cache", err)
	}
	return filepath.Join(user, "pottsbench", "work"), nil
}

var buildFolder = regexp.MustCompile(`^build-[0-9a-f]{32}$`)

// cacheFolder is this executable's part of the cache, the only one that it reads.
func cacheFolder(dir string) string {
	return filepath.Join(dir, fmt.Sprintf("build-%.32s", thisProgram().Digest))
}

// CachedBuild is the part of a cache that one executable filled.
type CachedBuild struct {
	Dir string
	// Current is true for the running executable's part.
	Current bool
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
		build := CachedBuild{Dir: filepath.Join(dir, entry.Name())}
		build.Current = build.Dir == cacheFolder(dir)
		err := filepath.WalkDir(build.Dir, func(_ string, file fs.DirEntry, err error) error {
			if err != nil || file.IsDir() {
				return err
			}
			if info, err := file.Info(); err == nil { // a running process may have renamed it
				build.Entries++
				build.Bytes += info.Size()
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		builds = append(builds, build)
	}
	return builds, nil
}
