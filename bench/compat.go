package bench

import (
	"cmp"
	"context"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

// The names below were released in this package, and keep working. They are
// documented in packages results and table, which new code should import.

//revive:disable:exported

type (
	Table = table.Table
	Cell  = table.Cell

	Results        = results.Results
	Program        = results.Program
	DatasetInfo    = results.DatasetInfo
	Folder         = results.Folder
	RowResult      = results.RowResult
	ImageResult    = results.ImageResult
	ImageScore     = results.ImageScore
	Failure        = results.Failure
	Setting        = results.Setting
	Source         = results.Source
	Shard          = results.Shard
	Findings       = results.Findings
	Picture        = results.Picture
	NamedDiagram   = results.NamedDiagram
	Contrast       = results.Contrast
	CompareOptions = results.CompareOptions
	Published      = results.Published
)

const (
	ResultsFile = results.FileName
	FromMethod  = results.FromMethod
	FromGPB     = results.FromGPB
	FromHumans  = results.FromHumans
	FromFiles   = results.FromFiles
)

var (
	ErrStale = results.ErrStale

	Text   = table.Text
	Count  = table.Count
	Number = table.Number
	Change = table.Change
	Range  = table.Range

	Load          = results.Load
	Merge         = results.Merge
	ParseShard    = results.ParseShard
	Compare       = results.Compare
	Contrasts     = results.Contrasts
	ContrastTable = results.ContrastTable
	ScanTable     = results.ScanTable
)

//revive:enable:exported

// Evaluation is a folder of any program's predictions, to be scored against
// ground truth. Only Predictions and Truth are required. An [Experiment] with a
// row from [Predictions.Row] does the same, and more.
type Evaluation struct {
	// Name names the row of scores. It defaults to the folder's name.
	Name string
	// Predictions is the folder of files named ID+Suffix and an extension.
	Predictions, Suffix string
	Format              datasets.PredictionFormat
	// Truth is a data set in the data folder Data, or datasets.Folder("", dir).
	Truth datasets.Dataset
	Data  string
	// IDs, if any, are the only images scored.
	IDs []string
	// Partial allows truth that has no prediction.
	Partial bool
	// NMS suppresses thick maps first, with [edges.Suppress].
	NMS bool
	// Protocol is how to score. The zero value is that of BSDS500.
	Protocol metrics.Options
	// Progress, if set, is called after each image, by one goroutine at a time.
	Progress func(done, total int)
}

// Evaluate scores the predictions. The first row of the results is theirs; the
// second is the human score, if an image has several annotators. Nothing is
// cached: every file is read afresh.
//
// An image that cannot be scored does not stop the others. Evaluate then returns
// the results together with an error that names it.
func Evaluate(ctx context.Context, e Evaluation) (*results.Results, error) {
	row := Predictions{Dir: e.Predictions, Suffix: e.Suffix, PredictionFormat: e.Format, Partial: e.Partial}.Row()
	row.Name = cmp.Or(e.Name, row.Name)
	if row.Name == Human().Name {
		row.Name += " (files)"
	}
	if e.NMS {
		row.Suppression = &edges.Suppression{}
	}
	// Each image is two tasks, and Progress counts images.
	options := Options{Data: e.Data, Progress: func(done, total int) {
		if e.Progress != nil && done > 0 && done%2 == 0 {
			e.Progress(done/2, total/2)
		}
	}}
	experiment := Experiment{Name: "eval", Dataset: e.Truth, IDs: e.IDs, Protocol: e.Protocol,
		Rows: []Row{row, Human()}}
	res, err := Run(ctx, experiment, options)
	if res == nil || len(res.Rows[0].Images) == 0 || ctx.Err() != nil {
		return nil, cmp.Or(err, ctx.Err())
	}
	return res, err
}
