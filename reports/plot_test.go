package reports

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/baselines"
)

func TestAblationSeriesHoldTheOtherFactorsFixed(t *testing.T) {
	type canny = baselines.Canny
	base := bench.Row{Method: canny{Sigma: 2, LowRatio: 1}}
	factors := []bench.Factor{
		bench.Vary("sigma", []float64{10, 2}, func(c *canny, v float64) { c.Sigma = v }),
		bench.Vary("ratio", []float64{0.5, 1}, func(c *canny, v float64) { c.LowRatio = v }),
	}
	for want, design := range map[string][]bench.Row{
		"[2 10] ratio=0.5:2 ratio=1:2": bench.Grid(base, factors...),
		"[2 10] :2":                    bench.OneAtATime(base, factors...),
	} {
		var rows []plottedRow
		for _, row := range design {
			rows = append(rows, plottedRow{RowResult: &bench.RowResult{Settings: row.Settings, Base: row.Base}})
		}
		got := fmt.Sprint(factorValues(rows, "sigma"))
		for _, s := range seriesOf(rows, "sigma") {
			got += fmt.Sprintf(" %s:%d", s.name, len(s.rows))
		}
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestScoreTicksAreRound(t *testing.T) {
	var labels []string
	for _, tick := range scoreTicks(0.513, 0.61) {
		labels = append(labels, tick.Label)
	}
	if want := []string{"0.52", "0.54", "0.56", "0.58", "0.60"}; !slices.Equal(labels, want) {
		t.Errorf("got %v, want %v", labels, want)
	}
}

func TestPDFDrawsGreekAsOutlines(t *testing.T) {
	// Outlines need no font, so a chart whose only text is Greek embeds none.
	for title, embeds := range map[string]bool{"gamma": true, "γ 漢 V̄": false} {
		c := newChart("", "", "", 100, 100)
		c.HideAxes()
		c.Title.Text = title
		pdf, err := c.render("pdf")
		if err != nil || bytes.Contains(pdf, []byte("/FontFile")) != embeds {
			t.Errorf("%q: want an embedded font: %t; error: %v", title, embeds, err)
		}
	}
}

func TestAFactorsWordsKeepTheirOrder(t *testing.T) {
	words := strings.Fields("one two three four five six seven eight nine ten")
	var rows []plottedRow
	for _, word := range append(words, "two") {
		settings := []bench.Setting{{Name: "count", Value: word}}
		rows = append(rows, plottedRow{RowResult: &bench.RowResult{Settings: settings}})
	}
	if got := factorValues(rows, "count"); !slices.Equal(got, words) {
		t.Errorf("the values are %q", got)
	}
}
