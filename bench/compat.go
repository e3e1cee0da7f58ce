package bench

import (
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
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
