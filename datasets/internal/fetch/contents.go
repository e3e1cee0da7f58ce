package fetch

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/internal/disk"
)

// checkFolders compares the files below dir with the known ones, folder by folder. A folder
// with too few files cannot be compared, so only the user's own archives may have one.
func (f *Fetcher) checkFolders(dir string, fromPublisher bool) error {
	listings := map[string]string{} // Each is what sha256sum prints for a folder's files.
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		isData := disk.Extension(path) == ".jpg" || disk.Extension(path) == ".mat"
		if err != nil || !isData || disk.IsLitter(entry.Name()) {
			return err
		}
		split := filepath.Dir(path)
		kind := strings.Replace(filepath.Base(filepath.Dir(split)), "ground_truth", "groundTruth", 1)
		digest, err := disk.Digest(path)
		listings[kind+"/"+filepath.Base(split)] += digest + "  " + entry.Name() + "\n"
		return err
	})
	if err != nil {
		return err
	}
	for line := range strings.Lines(f.source.Folders) {
		var folder, digest string
		var want int
		_, _ = fmt.Sscan(line, &folder, &want, &digest) // A test checks the lines.
		switch files := strings.Count(listings[folder], "\n"); {
		case fmt.Sprintf("%x", sha256.Sum256([]byte(listings[folder]))) == digest:
		case files >= want || files > 0 && fromPublisher:
			return fmt.Errorf("the files in the archive's folder %s differ from the published ones", folder)
		default:
			f.Logf("The archive lacks %d of the %d files of %s.", want-files, want, folder)
		}
	}
	return nil
}
