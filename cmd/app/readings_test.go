package app

import (
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets"
)

const asLabels = ownTruth + " --kind labels"

var sameMasks = map[string]float64{"ODS": 0.968, "covering ODS": 0.971}

// readingCases are files that decode without fault, and can be taken in the wrong sense.
var readingCases = []evalCase{
	{
		folder: "watershed-frame", args: asLabels, warns: true, says: []string{"1.000, up from 0.647"},
		cure: "--fill-label -1", scores: ods(1),
	},
	{
		folder: "coloured-lines", args: ownTruth, refused: true, says: []string{"--truth-kind labels", "0.993"},
		cure: "--truth-kind boundaries --thin-truth", scores: ods(0.993),
	},
	{
		folder: "coloured-lines", args: ownTruth + " --truth-kind labels", warns: true,
		says: []string{"--truth-kind boundaries --thin-truth gives ODS 0.993"},
	},
	{
		folder: "split-labels", args: "--pred wrapped --truth truth --kind labels --measures asa", warns: true,
		says: []string{"wrapped"}, cure: "--pieces", scores: map[string]float64{"ASA": 0.966},
		sameAs: "--pred right --truth truth --kind labels --measures asa",
	},
	{
		folder: "split-labels", args: "--pred clusters --truth truth --kind labels",
		scores: map[string]float64{"covering ODS": 0.531},
	},
	{
		folder: "split-labels", args: "--pred clusters --truth truth --kind labels --pieces",
		scores: map[string]float64{"covering ODS": 0.743, "VI ODS": 0.514},
	},
	{folder: "crack-outline", args: asLabels, warns: true, cure: "--thin-truth", scores: ods(1)},
	{folder: "crack-outline", args: ownTruth, warns: true, says: []string{"--kind labels"}, avoids: "--nms"},
	{folder: "crack-outline", args: ownTruth + " --nms", warns: true, says: []string{"--kind labels"}},
	{
		folder: "mask-stack", args: ownTruth, refused: true, cure: "--kind masks", avoids: "segs", scores: sameMasks,
		sameAs: rightMap + " --kind labels",
	},
	{folder: "mask-stack", args: ownTruth + " --kind segs", warns: true, says: []string{"--kind masks"}},
	{folder: "mask-stack", args: "--pred folder --truth truth", refused: true, cure: "--kind masks", scores: sameMasks},
	{folder: "mask-stack", args: "--pred json --truth truth", refused: true, cure: "--kind masks", scores: sameMasks},
	{folder: "mask-stack", args: "--pred json-packed --truth truth --kind masks", scores: sameMasks},
	{folder: "mask-stack", args: "--pred right --truth pred --kind labels --truth-kind masks", scores: ods(1)},
	{folder: "mask-stack", args: "--pred folder --truth json-packed --kind masks --truth-kind masks", scores: ods(1)},
	{
		folder: "instance-files", args: asLabels, warns: true, says: []string{"chance"}, avoids: "--truth-kind labels",
		cure: "--truth-kind masks", scores: map[string]float64{"covering ODS": 1, "VI ODS": 0},
	},
	{folder: "instance-files", args: ownLabels, warns: true, says: []string{"--truth-kind masks"}},
	{folder: "boundary-class", args: ownTruth, refused: true, cure: "--truth-value 2 --thin-truth", scores: ods(0.997)},
	{folder: "boundary-class", args: ownTruth + " --truth-kind labels", warns: true, says: []string{"0.997"}},
	{folder: "boundary-class", args: ownTruth + " --truth-kind boundaries", warns: true, says: []string{"0.997"}},
	{
		folder: "class-edges", args: ownTruth + " --truth-kind labels", refused: true,
		says: []string{"no score by class"}, avoids: "--best-of",
	},
	{
		folder: "class-edges", args: "--pred folders --truth truth --truth-kind labels", refused: true,
		says: []string{"no score by class"}, avoids: "--best-of",
	},
	{
		folder: "class-edges", args: "--pred folders --truth truth --truth-kind labels --best-of", warns: true,
		says: []string{"no score by class"},
	},
	{
		folder: "membranes", args: asLabels, warns: true, avoids: "white lines on black", cure: "--truth-kind classes",
		scores: map[string]float64{"covering ODS": 1},
	},
	{folder: "membranes", args: asLabels + " --thin-truth", warns: true, says: []string{"--truth-kind classes"}},
	{folder: "membranes", args: ownLabels, warns: true, says: []string{"--truth-kind classes"}},
	{
		folder: "pixel-f", args: ownTruth + " --no-thin --max-dist 0", says: []string{"max-dist 0,"}, scores: ods(0.999),
		sameAs: ownTruth + " --no-thin --set max-dist=0",
	},
}

func TestReferenceReadings(t *testing.T) { testEveryCase(t, "readings", readingCases, nil) }

func TestPublicDataIsReadWithoutAWarning(t *testing.T) {
	data := evalShared(t, "POTTSBENCH_DATA", ".")
	for _, name := range []string{"bsds500/train", "bsds500/val", "bsds300/test", "msrc", "msrc-cleaned"} {
		d, err := datasets.Parse(name)
		if err != nil {
			t.Fatal(err)
		}
		set, err := d.Open(data)
		if err != nil {
			t.Fatal(err)
		}
		for _, sample := range set.Samples {
			if truth, err := sample.Truth(); err != nil || len(truth.Warnings) > 0 {
				t.Errorf("%s, %s: %q, %v", name, sample.ID, truth.Warnings, err)
			}
		}
	}
	run := runCleanly(t, "--limit 8 --thresholds 5 --truth bsds500/val --pred "+data+"/BSR/BSDS500/ucm2/val")
	if want := "Read val as 8 ucm2 maps; truth is regions by 5 to 7 annotators."; !strings.Contains(run.messages, want) {
		t.Errorf("%q is not in: %s", want, run.messages)
	}
}
