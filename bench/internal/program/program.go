// Package program runs another program on images, and keeps the files that it writes.
//
// It never decides what those files mean. They are cached as they are, so a
// change in how they are read or scored does not run the program again.
//
// No list of a program's files can be complete: it may import modules, call
// other scripts, or read its environment. So the cache is not trusted for its
// key alone. The program first runs again on a cached image, and must give the
// same output. reuse.go has the details, and salvage.go those of a batch that is cut short.
package program

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/depend"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Program says how to run a program.
type Program struct {
	// Name is for messages.
	Name string
	// Words returns the command line for an input and an output folder. The input
	// is a folder of images if the program is Batched, and else one image.
	Words   func(in, out string) []string
	Batched bool
	// Timeout, if above 0, is the longest wait for the next output.
	Timeout time.Duration
	// Copies and BatchSize take their defaults where they are 0.
	Copies, BatchSize int
	// Code lists the files that are known to decide the output. Named lists the
	// other files in the command line, each of which may be a model or a log.
	// Absent lists the parts of the line that name no file yet.
	Code, Named, Absent []string
	// ListCode lists the code anew, since a folder of it may gain a file.
	ListCode func() []string
}

// Image is one input of a program.
type Image struct {
	// Number is unique among all the images of all the programs in a run.
	Number int
	// Key is equal only for equal pixels.
	Key  string
	Read func() (*raster.RGB, error)
}

// Runner is a program, with its files as they were when it was opened.
type Runner struct {
	Program
	store       cache.Store
	code, named depend.Snapshot
	// key names the words and the code. The folder is where relative paths start.
	key, folder string

	mu sync.Mutex
	// unwatched lists the named files that have changed or appeared, and so are taken for logs.
	unwatched []string
	warnings  []advice.Message
}

// Open takes the digests of a program's files. Its outputs are cached in the store.
func Open(p Program, store cache.Store) (*Runner, error) {
	code, codeErr := depend.Take(p.Code)
	named, namedErr := depend.Take(p.Named)
	folder, err := os.Getwd()
	key := cache.Key(append(p.Words("\x00in", "\x00out"), fmt.Sprint(p.Batched), code.Key())...)
	r := &Runner{Program: p, store: store, code: code, named: named, key: key, folder: folder}
	return r, cmp.Or(codeErr, namedErr, err)
}

// Key names the program's words and code. It is the same in any working folder,
// so that shards from several machines can be merged.
func (r *Runner) Key() string { return r.key }

// Files lists the program's code, and the other files that its line names,
// unless they have changed since it was opened.
func (r *Runner) Files() []depend.File { return slices.Concat(r.code.Files(), r.namedFiles()) }

// Warnings are the doubts so far about whether all outputs are finished, and of one version of the program.
func (r *Runner) Warnings() []advice.Message {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.warnings
}

func (r *Runner) warn(format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	warning := advice.Sprintf("Warning: "+format, args...)
	r.warnings = lo.UniqBy(append(r.warnings, warning), advice.Message.String)
}

// namedFiles lists those that are still watched.
func (r *Runner) namedFiles() []depend.File {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.named.Without(r.unwatched).Files()
}

// checkFiles fails if the code has changed. A named file that has changed or
// appeared is taken for one that the program writes, and is no longer watched.
func (r *Runner) checkFiles() (codeTouched bool, _ error) {
	r.mu.Lock()
	changed, rewritten := r.named.Without(r.unwatched).Changed()
	appeared := lo.Filter(r.Absent, func(path string, _ int) bool { return depend.IsFile(path) })
	r.unwatched = lo.Union(r.unwatched, changed, appeared)
	r.mu.Unlock()
	for _, path := range rewritten {
		r.warn("%s was replaced while %s ran. That does no harm if the program writes it. "+
			"If the program reads it, these scores may mix two versions; run again", path, r.Name)
	}
	touched := r.code.Touched()
	if err := touched.Verify(); err != nil {
		return true, err
	}
	paths := lo.Map(touched.Files(), func(f depend.File, _ int) string { return f.Path })
	paths = append(paths, lo.Without(r.ListCode(), r.Code...)...)
	if len(paths) > 0 {
		r.warn("%s was written while %s ran. If the program reads it, and it was added or edited "+
			"for a while, these scores may mix two versions; run again", paths[0], r.Name)
	}
	return len(paths) > 0, nil
}

// stem names an image's file without giving away its id. The number keeps the
// images in order, and apart from all others in the run. The digits after it
// keep them apart from those of another run in the same folder.
func (m *run) stem(image int) string {
	digest, _ := strconv.ParseUint(cache.Key(m.key, m.Images[image].Key)[:8], 16, 32) // A key is hexadecimal.
	return fmt.Sprintf("image%06d%06d", m.Images[image].Number, digest%1_000_000)
}
