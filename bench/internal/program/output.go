package program

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
)

// Files is all that a program wrote for one image.
type Files []File

// File has its path within the output folder, with plainStem in place of the image's stem.
type File struct {
	Name string
	Data []byte
}

// plainStem lets a file serve in another run, where its image has another stem.
const plainStem = "{stem}"

// key is equal for equal names and bytes.
func (files Files) key() string {
	var parts []string
	for _, file := range files {
		parts = append(parts, file.Name, fmt.Sprintf("%x", sha256.Sum256(file.Data)))
	}
	return cache.Key(parts...)
}

// A Reader reads the files of an image with some stem, from a folder that holds no other's.
type Reader func(dir, stem string) error

// Read gives the files to a reader, in a temporary folder.
func (files Files) Read(read Reader) error {
	w, err := newWorkspace()
	if err != nil {
		return err
	}
	defer w.remove()
	const stem = "image"
	if err := files.write(w, stem); err != nil {
		return err
	}
	return read(w.out(), stem)
}

func (files Files) write(w workspace, stem string) (err error) {
	for _, file := range files {
		path := filepath.Join(w.out(), strings.ReplaceAll(file.Name, plainStem, stem))
		err = cmp.Or(err, os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, file.Data, 0o666))
	}
	return err
}

// Output is what a program made of one image, or why it made nothing.
type Output struct {
	// Seconds is the image's share of the program's wall time, when it ran.
	Seconds float64

	files Files
	err   error
	run   *run
	image int
	// salvaged is set for an output that was kept from a batch that did not end well.
	salvaged bool
	// logs are nil if the program did not run on the image just now.
	logs []log
}

// Key is equal for outputs with equal files. It is empty for a failure.
func (o *Output) Key() string {
	if o.err != nil {
		return ""
	}
	return o.files.key()
}

// Read gives the files to a reader, in a temporary folder. If the program or the
// reader has failed, the error ends with what the program printed, and the folder
// is kept with all that is needed to repeat the failure.
func (o *Output) Read(read Reader) error {
	// A mistake often fails every image, and a few show it as well as all.
	const mostKept = 10
	if o.err != nil && o.logs == nil { // The program never got the image.
		return o.err
	}
	w, err := newWorkspace()
	if err != nil {
		return err
	}
	stem := o.run.stem(o.image)
	if err = cmp.Or(o.files.write(w, stem), o.err); err == nil {
		if err = read(w.out(), stem); err == nil {
			w.remove()
			return nil
		}
		o.run.mu.Lock()
		o.run.unreadable = append(o.run.unreadable, o.image)
		o.run.mu.Unlock()
		err = fmt.Errorf("the program's output cannot be scored: %w", err)
	}
	for _, log := range o.logs {
		err = log.addTo(err)
	}
	if o.run.keptFolders.Add(1) > mostKept || o.keepEvidence(w, stem) != nil {
		w.remove()
		return err
	}
	if o.logs == nil {
		return fmt.Errorf("%w\nthat output is from the cache; a copy, with its input, is kept in %s", err, w)
	}
	return fmt.Errorf("%w\nits input, output and logs are kept in %s", err, w)
}

// keepEvidence adds the image, the command line and the logs to a workspace that holds the output.
func (o *Output) keepEvidence(w workspace, stem string) error {
	line := shellLine(o.run.wordsIn(w, stem)) + "\n"
	err := errors.Join(o.run.writeImage(w, o.image), os.WriteFile(w.path("command.txt"), []byte(line), 0o666))
	for _, log := range o.logs {
		err = cmp.Or(err, os.WriteFile(w.path(log.file), log.text, 0o666))
	}
	return err
}
