package fetch

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

// origins lists the archives: local paths, or else addresses.
func (f *Fetcher) origins() (paths []string, addresses []*url.URL, err error) {
	if len(f.Archives) > 0 {
		paths, err = f.localArchives()
		return paths, nil, err
	}
	if addresses, err = f.addresses(); err == nil && f.Offline {
		err = advice.Errorf("%s cannot be downloaded, since %v or POTTSBENCH_OFFLINE is set; "+
			"get %s elsewhere, and use %v", f.source.Name, option.Offline, redacted(addresses...), option.Archive)
	}
	return nil, addresses, err
}

func (f *Fetcher) addresses() ([]*url.URL, error) {
	given, names := f.URLs, f.source.Archives
	if len(given) == 0 {
		if len(names) == 0 {
			return nil, advice.Errorf("no direct address is known for %s; get its archive from the page %s, "+
				"and use %v or %v",
				f.source.Name, f.source.Page, option.Archive, option.URL)
		}
		given = []string{cmp.Or(os.Getenv("POTTSBENCH_MIRROR"), f.source.Site)}
	}
	var addresses []*url.URL
	for _, address := range given {
		u, err := url.Parse(address)
		if err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
			return nil, advice.Errorf("a mirror's address must start with http:// or https://; "+
				"for a local file pass %v",
				option.Archive)
		}
		isFolder := len(f.URLs) == 0 || u.Path == "" || strings.HasSuffix(u.Path, "/")
		switch {
		case isFolder && len(names) > 0:
			addresses = append(addresses, f.inFolder(u)...)
		case len(given) == 1 && len(names) > 1 && slices.Contains(names, path.Base(u.Path)):
			addresses = f.inFolder(u.JoinPath(".."))
		default:
			addresses = append(addresses, u)
		}
	}
	return addresses, nil
}

func (f *Fetcher) inFolder(folder *url.URL) []*url.URL {
	return lo.Map(f.source.Archives, func(name string, _ int) *url.URL { return folder.JoinPath(name) })
}

func isArchiveName(name string) bool {
	name, _, _ = strings.Cut(name, "?")
	return slices.Contains([]string{".tgz", ".gz", ".tar", ".zip"}, strings.ToLower(path.Ext(name)))
}

// localArchives adds the other half of a pair, if it lies beside the one named.
func (f *Fetcher) localArchives() ([]string, error) {
	var paths []string
	for _, given := range f.Archives {
		dir := given
		if disk.IsFile(given) {
			paths, dir = append(paths, given), filepath.Dir(given)
			if len(f.Archives) > 1 || !slices.Contains(f.source.Archives, filepath.Base(given)) {
				continue
			}
		} else if !disk.IsFolder(given) {
			return nil, fmt.Errorf("the archive %s does not exist; check its name", given)
		}
		for _, name := range f.source.Archives {
			path := filepath.Join(dir, name)
			if disk.IsFile(path) && name != filepath.Base(given) {
				paths = append(paths, path)
			}
		}
		if len(paths) == 0 {
			return nil, advice.Errorf("the folder %s holds no archive of %s; name the file itself, "+
				"or pass unpacked data as %v",
				given, f.source.Name, option.Data)
		}
	}
	return paths, nil
}

// redacted leaves passwords and tokens out of addresses.
func redacted(addresses ...*url.URL) string {
	shown := make([]string, len(addresses))
	for i, address := range addresses {
		u := *address
		u.User, u.RawQuery = nil, ""
		shown[i] = u.String()
	}
	return strings.Join(shown, " and ")
}
