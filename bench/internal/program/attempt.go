package program

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/robustio"
	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/datasets"
)

// workspace is a temporary folder with a program's input, output and logs.
type workspace string

func newWorkspace() (workspace, error) {
	dir, err := os.MkdirTemp("", "pottsbench-")
	if err != nil {
		return "", fmt.Errorf("the command needs a temporary folder: %w; set TMPDIR", err)
	}
	w := workspace(dir)
	return w, cmp.Or(os.Mkdir(w.images(), 0o777), os.Mkdir(w.out(), 0o777))
}

func (w workspace) path(name string) string { return filepath.Join(string(w), name) }

func (w workspace) images() string { return w.path("images") }

func (w workspace) image(stem string) string { return filepath.Join(w.images(), stem+".png") }

func (w workspace) out() string { return w.path("out") }

// remove waits a little on Windows, where a child that was just killed may still hold a log open.
func (w workspace) remove() { _ = robustio.RemoveAll(string(w)) } // The system clears what is left there.

// wordsIn returns the command line for a workspace. A program that takes one image gets the one with the stem.
func (r *Runner) wordsIn(w workspace, stem string) []string {
	return r.Words(lo.Ternary(r.Batched, w.images(), w.image(stem)), w.out())
}

// attempt is one start of the program. It has a workspace of its own, so that it cannot spoil another's.
type attempt struct {
	workspace
	run *run
	// Of the images asked for, some could not be read. The program was given the others.
	asked, given []int
	unread       map[int]error
	byStem       map[string]int

	started time.Time
	// seconds is each image's share of the wall time.
	seconds float64
	written listing
	logs    []log
	// err says why the program did not end well. Only the outputs that salvage keeps then count.
	err error
	// codeTouched is set if the code may have been another for a while, and leftRunning if a child had to be stopped.
	codeTouched, leftRunning bool
	// codeErr says that the code has changed, which ends the job.
	codeErr error
	remains
}

// writtenFile has its name within the output folder.
type writtenFile struct {
	name string
	fs.FileInfo
}

// try starts the program on some images, and waits for its end.
func (m *run) try(ctx context.Context, images []int) *attempt {
	a := &attempt{run: m, asked: images, unread: map[int]error{}, byStem: map[string]int{}}
	a.samples = map[int]Files{}
	if a.err = a.prepare(ctx); a.err != nil || len(a.given) == 0 {
		return a
	}
	select {
	case m.running <- struct{}{}:
		defer func() { <-m.running }()
	case <-ctx.Done():
		a.err = ctx.Err()
		return a
	}
	a.started = time.Now()
	a.err = a.execute(ctx)
	a.seconds = time.Since(a.started).Seconds() / float64(len(a.given))
	a.written, a.logs = a.listOutput(), readLogs(a.workspace)
	// A pipe in a script can hide a crash, which may have cut an output short too.
	if missing := len(a.given) - len(a.written); a.err == nil && missing > 0 && len(a.written) > 0 {
		a.err = fmt.Errorf("the program ended with no output for %s", words.Counted(missing, "image"))
		a.closed = a.written
	}
	a.codeTouched, a.codeErr = m.checkFiles()
	return a
}

// prepare writes the images one at a time, so that a large batch takes no more memory than a small one.
func (a *attempt) prepare(ctx context.Context) (err error) {
	if a.workspace, err = newWorkspace(); err != nil {
		return err
	}
	for _, i := range a.asked {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := a.run.writeImage(a.workspace, i); err != nil {
			a.unread[i] = err
			continue
		}
		a.given = append(a.given, i)
		a.byStem[a.run.stem(i)] = i
	}
	return nil
}

func (m *run) writeImage(w workspace, i int) error {
	img, err := m.Images[i].Read()
	if err != nil {
		return err
	}
	data, err := datasets.EncodeImage(img)
	if err != nil {
		return err
	}
	// The file is temporary, so it is not worth the wait for an atomic write.
	return os.WriteFile(w.image(m.stem(i)), data, 0o644)
}

var anyStem = regexp.MustCompile(`image\d{12,}`)

// listing holds the files of each image that has any.
type listing map[int][]writtenFile

// listOutput gives each file in the output folder, at any depth, to the image
// whose stem is in its path. A program that takes one image needs no stem.
func (a *attempt) listOutput() listing {
	written := listing{}
	// What cannot be listed is reported as an output that is missing.
	_ = fs.WalkDir(os.DirFS(a.out()), ".", func(name string, _ fs.DirEntry, _ error) error {
		image, known := a.byStem[anyStem.FindString(name)]
		if !a.run.Batched {
			image, known = a.given[0], true
		}
		info, err := os.Stat(filepath.Join(a.out(), name))
		if known && err == nil && info.Mode().IsRegular() {
			written[image] = append(written[image], writtenFile{name, info})
		}
		return nil
	})
	return written
}

// listedOrder returns the images in the order that a program meets them if it does not sort them.
func (a *attempt) listedOrder() []int {
	folder, err := os.Open(a.images())
	if err != nil {
		return nil
	}
	defer folder.Close()
	names, _ := folder.Readdirnames(0) // The order only guides a search.
	return lo.FilterMap(names, func(name string, _ int) (image int, known bool) {
		image, known = a.byStem[strings.TrimSuffix(name, ".png")]
		return image, known
	})
}

// load reads what the program wrote for an image.
func (a *attempt) load(image int, written []writtenFile) (Files, error) {
	const mostBytes = 2 << 30
	var files Files
	size := int64(0)
	for _, file := range written {
		if size += file.Size(); size > mostBytes {
			return nil, fmt.Errorf("with %s, the output for this image is past the limit of 2 GiB; "+
				"save only the map to be scored", file.name)
		}
		data, err := os.ReadFile(filepath.Join(a.out(), file.name))
		if err != nil {
			return nil, err
		}
		files = append(files, File{strings.ReplaceAll(file.name, a.run.stem(image), plainStem), data})
	}
	return files, nil
}

// output returns what became of an image whose fate the attempt settled.
func (a *attempt) output(image int) *Output {
	o := &Output{Seconds: a.seconds, run: a.run, image: image, salvaged: a.isKept(image), logs: a.logs}
	o.files, o.err = a.load(image, a.written[image])
	switch {
	case a.unread[image] != nil:
		o.err, o.logs = a.unread[image], nil
	case a.err != nil && !a.isKept(image):
		o.err = a.err
	case len(a.written[image]) == 0:
		found := "nothing"
		if entries, _ := os.ReadDir(a.out()); len(entries) > 0 {
			found = "only other files, such as " + entries[0].Name()
		}
		o.err = fmt.Errorf("the program wrote no output for this image: {out} holds %s; "+
			"it must write a file there with the image's stem, such as %s.png", found, a.run.stem(image))
	}
	return o
}
