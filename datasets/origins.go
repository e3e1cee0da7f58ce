package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// origins lists the paths or addresses of the archives.
func (f *fetcher) origins() ([]string, error) {
	if len(f.Archives) > 0 {
		return f.localArchives()
	}
	addresses := f.URLs
	if len(addresses) == 0 {
		if f.site == "" {
			return nil, fmt.Errorf("no address is known for %s; get its archive from its authors, and pass --archive FILE or --url URL", f.name)
		}
		addresses = []string{strings.TrimSuffix(cmp.Or(os.Getenv("POTTSBENCH_MIRROR"), f.site), "/") + "/"}
	}
	var origins []string
	for _, address := range addresses {
		u, err := url.Parse(address)
		if err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
			return nil, errors.New("a mirror's address must start with http:// or https://; pass a local file as --archive")
		}
		switch isFolder := u.Path == "" || strings.HasSuffix(u.Path, "/"); {
		case isFolder && len(f.archives) > 0:
			origins = append(origins, f.inFolder(u)...)
		case len(addresses) == 1 && len(f.archives) > 1 && slices.Contains(f.archives, path.Base(u.Path)):
			origins = f.inFolder(u.JoinPath(".."))
		default:
			origins = append(origins, address)
		}
	}
	if f.Offline {
		return nil, fmt.Errorf("%s cannot be downloaded, since --offline or POTTSBENCH_OFFLINE is set; get %s elsewhere, and pass --archive FILE",
			f.name, redacted(origins...))
	}
	return origins, nil
}

func (f *fetcher) inFolder(u *url.URL) (addresses []string) {
	for _, name := range f.archives {
		addresses = append(addresses, u.JoinPath(name).String())
	}
	return addresses
}

// localArchives adds the other half of a pair, if it lies beside the one named.
func (f *fetcher) localArchives() ([]string, error) {
	var paths []string
	for _, given := range f.Archives {
		dir := given
		if isFile(given) {
			paths, dir = append(paths, given), filepath.Dir(given)
			if len(f.Archives) > 1 || !slices.Contains(f.archives, filepath.Base(given)) {
				continue
			}
		} else if !isFolder(given) {
			return nil, fmt.Errorf("the archive %s does not exist; check its name", given)
		}
		for _, name := range f.archives {
			if path := filepath.Join(dir, name); isFile(path) && name != filepath.Base(given) {
				paths = append(paths, path)
			}
		}
		if len(paths) == 0 {
			return nil, fmt.Errorf("the folder %s holds no archive of %s; name the file itself, or pass unpacked data as --data", given, f.name)
		}
	}
	return paths, nil
}

// redacted leaves passwords and tokens out of addresses that have been parsed before.
func redacted(addresses ...string) string {
	shown := make([]string, len(addresses))
	for i, address := range addresses {
		if u, err := url.Parse(address); err == nil {
			u.User, u.RawQuery = nil, ""
			shown[i] = u.String()
		}
	}
	return strings.Join(shown, " and ")
}
