package source

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/fingerprint"
	"github.com/pottsbench/pottsbench/bench/internal/program"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Program has another program make files, and reads them as [Files] does.
type Program struct {
	runner  *program.Runner
	reading Reading
}

// NewProgram takes the digests of the program's files. Its outputs are cached in the store.
func NewProgram(p program.Program, reading Reading, store cache.Store) (*Program, error) {
	runner, err := program.Open(p, store)
	return &Program{runner, reading}, err
}

func (p *Program) identity() string { return cache.Key(p.runner.Key(), fmt.Sprintf("%#v", p.reading)) }

// Key is part of [Source]. It does not decide the prediction, so no score is cached under it.
func (p *Program) Key(in *Input) (string, error) { return cache.Key(p.identity(), in.imageKey()), nil }

// Describe is part of [Source].
func (p *Program) Describe() Description {
	return Description{Identity: p.identity(), Files: p.runner.Files(), Notes: p.runner.Warnings()}
}

// Offer is part of [Source]. It is only for counting work: [Schedule.Each] makes the real offers.
func (p *Program) Offer(r Request) Offer {
	if output := p.runner.Cached(imageOf(r)); output != nil {
		return p.offer(r.Input, output)
	}
	return Offer{Costly: func() bool { return true }}
}

func imageOf(r Request) program.Image {
	return program.Image{Number: r.Number, Key: r.Input.imageKey(), Read: r.Input.readImage}
}

// offer keys the prediction by the files that the program wrote, whatever made it write them.
func (p *Program) offer(in *Input, output *program.Output) Offer {
	offer := Offer{Seconds: output.Seconds}
	if key := output.Key(); key != "" {
		offer.Key = cache.Key("program", key, fmt.Sprintf("%#v", p.reading), in.imageKey())
	}
	offer.Predict = func(context.Context) (predicted Prediction, err error) {
		frame, err := in.frame()
		if err != nil {
			return predicted, err
		}
		err = output.Read(func(dir, stem string) (err error) {
			predicted, err = p.reading.Output(dir, stem, frame)
			return err
		})
		if err != nil {
			return predicted, err
		}
		_, err = in.Image()
		predicted.Seconds, predicted.Warnings = output.Seconds, slices.Concat(in.imageAdvice, predicted.Warnings)
		return predicted, err
	}
	return offer
}

// run serves the requests as the program's outputs appear.
func (p *Program) run(ctx context.Context, s Schedule, requests []Request, work Work) error {
	job := program.Job{Reuse: s.Reuse, Log: s.Log, Finish: s.Finish}
	for _, r := range requests {
		job.Images = append(job.Images, imageOf(r))
	}
	job.Use = func(ctx context.Context, i int, output *program.Output) error {
		return work(ctx, i, p.offer(requests[i].Input, output))
	}
	job.Fingerprint = func(i int, files program.Files) (string, error) {
		frame, err := requests[i].Input.frame()
		if err != nil {
			return "", err
		}
		return p.reading.Fingerprint(files, frame)
	}
	return p.runner.Run(ctx, job)
}

// Output reads what a program wrote for the image with a stem, from a folder
// that holds no other image's files. A lone prediction there may have any name.
func (r Reading) Output(dir, stem string, frame datasets.Truth) (Prediction, error) {
	folders, err := r.expand(dir)
	if err != nil {
		return Prediction{}, err
	}
	var paths []string
	for _, folder := range folders {
		files, err := r.List(folder, r.Suffix)
		if err != nil && !r.BestOf && holdsOnlyFolders(folder) {
			return Prediction{}, advice.Errorf("it wrote only into subfolders of {out}; "+
				"let it write into {out} itself, or pass %v for an oracle that takes the best of them",
				advice.Name("best-of"))
		} else if err != nil {
			return Prediction{}, err
		}
		path, all := files[stem], slices.Collect(maps.Values(files))
		if len(all) == 1 {
			path = all[0]
		} else if path == "" && r.Kind == datasets.Masks {
			path = folder // Each of its files is a mask.
		}
		if path == "" {
			return Prediction{}, advice.Errorf("for %s.png it wrote %s; give the prediction the image's stem, "+
				"or name the end of its file's name with %v; if each is an object's mask, pass %v",
				stem, advice.List(all), advice.Name("suffix"), advice.Set("kind", "masks"))
		}
		paths = append(paths, path)
	}
	return r.read(paths, frame)
}

func holdsOnlyFolders(dir string) bool {
	entries, err := os.ReadDir(dir)
	return err == nil && !slices.ContainsFunc(entries, func(entry os.DirEntry) bool { return !entry.IsDir() })
}

// Fingerprint is equal for files of a program that read as the same prediction.
func (r Reading) Fingerprint(files program.Files, frame datasets.Truth) (digest string, _ error) {
	err := files.Read(func(dir, stem string) error {
		predicted, err := r.Output(dir, stem, frame)
		digest, _ = fingerprint.Of(Prediction{
			Segmentation: predicted.Segmentation, Alternatives: predicted.Alternatives,
		})
		return err
	})
	return digest, err
}
