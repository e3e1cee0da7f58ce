package configs

import (
	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/configs/internal/analysis"
	"github.com/pottsbench/pottsbench/datasets"
)

// msrBlock is the only block size that the paper states for its MSR pictures.
const msrBlock = 5

// paper holds the published figures. The paper names no image, so each Likely is our guess.
var paper = analysis.Paper{
	TableI: []analysis.PublishedRow{
		{Name: "I-a", Gamma: 0.001, VBar: 15, Potts: 0.79, GPB: 0.78, Likely: analysis.Guess{
			Image: "3096", Subject: "aeroplane", Basis: analysis.FromScores,
			Reason: "both scores fit",
		}},
		{Name: "I-b", Gamma: 0.0001, VBar: 20, Potts: 0.94, GPB: 0.91, Likely: analysis.Guess{
			Image: "42049", Subject: "bird", Basis: analysis.FromScores,
			Reason: "no other test image reaches the published F",
		}},
		{Name: "I-c", Gamma: 0.001, VBar: 20, Potts: 0.82, GPB: 0.74, Likely: analysis.Guess{
			Image: "147091", Subject: "tree", Basis: analysis.FromScores,
			Reason: "the Potts score fits, and gPb's roughly",
		}},
		{Name: "I-d", Gamma: 0.01, VBar: 15, Potts: 0.79, GPB: 0.83, Likely: analysis.Guess{
			Image: "296059", Subject: "elephants", Basis: analysis.FromText,
			Reason: `"dots in the lower grass"; that fits 197017 and 241004 too`,
		}},
		{Name: "I-e", Gamma: 0.01, VBar: 15, Potts: 0.75, GPB: 0.60, Likely: analysis.Guess{
			Image: "253055", Subject: "giraffes", Basis: analysis.FromScores,
			Reason: "both scores fit, but poorly",
		}},
	},
	TableII: []analysis.PublishedRow{
		{Name: "II-a", Gamma: 0.01, VBar: 20, Potts: 0.56, NoDots: 0.85, GPB: 0.82, Likely: analysis.Guess{
			Image: "300091", Subject: "surfer", Basis: analysis.FromText,
			Reason: `"white spray"`,
		}},
		{Name: "II-b", Gamma: 0.01, VBar: 20, Potts: 0.65, NoDots: 0.73, GPB: 0.74, Likely: analysis.Guess{
			Image: "38092", Subject: "bison", Basis: analysis.FromScores,
			Reason: `all three scores fit; "shadow" is a weak hint`,
		}},
	},
	MSR: analysis.MSRPictures{
		Pictures: []analysis.MSRPicture{
			{Subject: "flower", MSRCRow: 10, Params: colorPotts(0.001, 20, paperTrials)},
			{Subject: "picnic table", MSRCRow: 14, Params: colorPotts(0.01, 15, paperTrials)},
			{Subject: "sheep", MSRCRow: 9, Params: colorPotts(0.01, 15, paperTrials)},
			{Subject: "tree", MSRCRow: 2, Params: fourierPotts(0.01, -300, msrBlock, paperTrials)},
			{Subject: "car", MSRCRow: 7, Params: fourierPotts(0.1, -300, msrBlock, paperTrials)},
			{Subject: "bench", MSRCRow: 14, Params: fourierPotts(0.01, -400, msrBlock, paperTrials)},
		},
		Rivals: rowNames(msrcRivals),
	},
	DotSize: dotSize,
}

func init() { register(paperOnLikelyImages(), paperOnEveryImage()) }

func paperOnLikelyImages() bench.Experiment {
	e := bench.Experiment{
		Name: "paper-tables", About: "the paper's Tables I and II, each row on its likely image",
		Dataset: datasets.BSDS300("test"),
		Rows:    []bench.Row{bench.GPB()},
		Bind:    map[string]string{},
		Analyze: paper.OnLikelyImages, Overview: paper.Overview,
		Tables: []string{"table-1", "table-2", "guesses", "verdict"},
	}
	for _, p := range paper.Rows() {
		e.Bind[p.Name] = p.Likely.Image
		for _, v := range p.Columns() {
			row := variantRow(p.BoundName(v), colorPotts(p.Gamma, p.VBar, paperTrials), v)
			row.Bound = p.Name
			e.Rows = append(e.Rows, row)
		}
	}
	return e
}

func paperOnEveryImage() bench.Experiment {
	e := bench.Experiment{
		Name: "paper", About: "the paper's tables and MSR settings, then Potts against gPb and the humans",
		Dataset: datasets.BSDS300("test"),
		Rows:    []bench.Row{bench.Human(), bench.GPB()},
		Bind:    map[string]string{},
		Analyze: paper.OnEveryImage,
		Tables: []string{
			"table-1", "table-2", "likely-1", "likely-2", "guesses", "spread", "candidates",
			"msr", "msr-rivals", "against-gpb", "against-humans", "verdict",
		},
	}
	for _, p := range paper.Rows() {
		e.Bind[p.Name] = "" // A user may bind it.
	}
	for _, p := range paper.Settings() {
		for _, v := range analysis.Variants() {
			e.Rows = append(e.Rows, variantRow(p.SettingName(v), colorPotts(p.Gamma, p.VBar, paperTrials), v))
		}
	}
	for _, picture := range paper.MSR.Pictures {
		var rows []bench.Row
		for _, v := range picture.Variants() {
			rows = append(rows, variantRow(v.String(), picture.Params, v))
		}
		for _, row := range append(rows, msrcRivals...) {
			row.Name = picture.RowName(row.Name)
			row.Dataset, row.Protocol = datasets.MSRC(picture.MSRCRow), msrcProtocol
			e.Rows = append(e.Rows, row)
		}
	}
	return e
}

func variantRow(name string, method bench.Method, v analysis.Variant) bench.Row {
	row := bench.Row{Name: name, Method: method, Extractor: v.Extractor}
	if v.NoDots {
		row.MinSize = dotSize
	}
	return row
}
