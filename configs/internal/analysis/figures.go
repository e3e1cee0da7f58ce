package analysis

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
)

// Figures draws and measures results that the paper gives only as pictures.
type Figures struct {
	Dataset datasets.Dataset
	Animals []Animal
	Phases  PhaseDiagram
	// DotSize is the size, in pixels, below which a community counts as dust.
	DotSize int
}

// Study gives the tables "camouflage" and "phases", with their pictures and diagrams.
func (f Figures) Study(ctx context.Context, options bench.Options) (results.Findings, error) {
	samples, err := f.samples(options.Data)
	if err != nil {
		return results.Findings{}, err
	}
	done := f.counter(options.Progress)
	camouflage := newCamouflageTable(f.DotSize)
	var pictures []results.Picture
	for _, animal := range f.Animals {
		sightings, err := animal.search(ctx, samples[animal.Image], f.DotSize, done)
		if err != nil {
			return results.Findings{}, err
		}
		animal.addRows(&camouflage, sightings)
		for _, s := range sightings {
			name := fmt.Sprintf("%s_vbar=%g", animal.Name, s.vbar)
			pictures = append(pictures, results.Picture{Name: name, Image: s.picture})
		}
	}
	img, err := samples[f.Phases.Image].Image()
	if err != nil {
		return results.Findings{}, err
	}
	found, err := f.Phases.explore(ctx, img, f.DotSize, done)
	if err != nil {
		return results.Findings{}, err
	}
	found.Tables = slices.Insert(found.Tables, 0, camouflage)
	found.Pictures = slices.Concat(pictures, found.Pictures)
	return found, nil
}

// samples finds every image before any work, and returns them by id.
func (f Figures) samples(data string) (map[string]datasets.Sample, error) {
	set, err := f.Dataset.Open(data)
	if err != nil {
		return nil, err
	}
	ids := []string{f.Phases.Image}
	for _, animal := range f.Animals {
		ids = append(ids, animal.Image)
	}
	samples := map[string]datasets.Sample{}
	for _, id := range ids {
		at := slices.IndexFunc(set.Samples, func(s datasets.Sample) bool { return s.ID == id })
		if at < 0 {
			return nil, fmt.Errorf("this copy of %s lacks image %s or its truth; install the whole data set",
				set.Name, id)
		}
		samples[id] = set.Samples[at]
	}
	return samples, nil
}

// counter returns a function that reports one more solve done, from any goroutine.
func (f Figures) counter(progress func(done, total int)) func() {
	if progress == nil {
		return func() {}
	}
	done, total := 0, f.Phases.solves()
	for _, animal := range f.Animals {
		total += len(animal.VBars)
	}
	progress(done, total)
	var mu sync.Mutex
	return func() {
		mu.Lock()
		defer mu.Unlock()
		done++
		progress(done, total)
	}
}
