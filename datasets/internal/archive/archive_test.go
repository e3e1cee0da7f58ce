package archive

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func asTar(headers []tar.Header) ([]byte, error) {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, h := range headers {
		if err := w.WriteHeader(&h); err != nil {
			return nil, err
		}
		if _, err := w.Write(make([]byte, h.Size)); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return out.Bytes(), err
}

func asZip(headers []tar.Header) ([]byte, error) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, h := range headers {
		header, body := &zip.FileHeader{Name: h.Name, Method: zip.Deflate}, make([]byte, h.Size)
		if h.Linkname != "" {
			header.SetMode(fs.ModeSymlink)
			body = []byte(h.Linkname)
		}
		member, err := w.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := member.Write(body); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return out.Bytes(), err
}

func TestUnpack(t *testing.T) {
	link := func(name, target string) tar.Header {
		return tar.Header{Typeflag: tar.TypeSymlink, Name: name, Linkname: target}
	}
	for _, c := range []struct {
		headers []tar.Header
		// files are those written, unless there is an error.
		files []string
		err   string
	}{
		{headers: []tar.Header{{Name: "./a/b", Size: 100}, {Name: `a\c`}}, files: []string{"a/b", "a/c"}},
		{headers: []tar.Header{link("a/l", "../b"), {Name: "a/l/c"}}, files: []string{"a/l/c"}},
		{headers: []tar.Header{{Name: "a/../../out"}}, err: "escapes"},
		{headers: []tar.Header{{Name: `..\out`}}, err: "escapes"},
		{headers: []tar.Header{{Name: "/out"}}, err: "escapes"},
		{headers: []tar.Header{{Name: "C:/out"}}, err: "escapes"},
		{headers: []tar.Header{link("a", ".."), {Name: "a/out"}}, err: "escapes"},
		{headers: []tar.Header{link("a", "/out")}, err: "escapes"},
		{headers: []tar.Header{{Name: "a", Size: 101}}, err: "for one file"},
		{headers: []tar.Header{{Name: "a", Size: 100}, {Name: "b", Size: 100}}, err: "unpacks to more"},
		{headers: []tar.Header{{Name: "a"}, {Name: "b"}, {Name: "c"}}, err: "limit of 2 files"},
	} {
		for _, pack := range []func([]tar.Header) ([]byte, error){asTar, asZip} {
			outer := t.TempDir()
			path, dir := filepath.Join(outer, "archive"), filepath.Join(outer, "in")
			data, err := pack(c.headers)
			if err := errors.Join(err, os.WriteFile(path, data, 0o600), os.Mkdir(dir, 0o700)); err != nil {
				t.Fatal(err)
			}
			_, err = Unpack(t.Context(), path, dir, Limits{FileBytes: 100, TotalBytes: 150, Entries: 2})
			if beside, _ := os.ReadDir(outer); len(beside) != 2 {
				t.Errorf("%s was written outside the folder", c.headers[0].Name)
			}
			if c.err != "" {
				if err == nil || !strings.Contains(err.Error(), c.err) {
					t.Errorf("%s: got %v, want %q", c.headers[0].Name, err, c.err)
				}
				continue
			}
			var files []string
			err = errors.Join(err, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
				if err == nil && !entry.IsDir() {
					files = append(files, name)
				}
				return err
			}))
			if err != nil || !slices.Equal(files, c.files) {
				t.Errorf("got %v, %v; want %v", files, err, c.files)
			}
		}
	}
}
