package analysis

import (
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
)

var inventedPaper = Paper{
	TableI: []PublishedRow{
		{Name: "I-a", Gamma: 0.001, VBar: 15, Potts: 0.79, GPB: 0.78,
			Likely: Guess{"12", "kite", FromScores, "it fits"}},
		{Name: "I-b", Gamma: 0.0001, VBar: 20, Potts: 0.94, GPB: 0.91,
			Likely: Guess{"19", "bird", FromScores, "it fits"}},
		{Name: "I-c", Gamma: 0.001, VBar: 20, Potts: 0.82, GPB: 0.74,
			Likely: Guess{"18", "tree", FromScores, "it fits"}},
	},
	TableII: []PublishedRow{
		{Name: "II-a", Gamma: 0.01, VBar: 20, Potts: 0.56, NoDots: 0.73, GPB: 0.82,
			Likely: Guess{"9", "sea", FromText, "spray"}},
	},
	MSR: MSRPictures{
		Pictures: []MSRPicture{{"sheep", 9, potts.Default()}, {"car", 7, potts.Default()}},
		Rivals:   []string{"rival", "control"},
	},
}

// rising gives F from first%, in steps of 1%.
func rising(first, images int) []int {
	var percents []int
	for i := range images {
		percents = append(percents, first+i)
	}
	return percents
}

// inventedRun gives image i an F of (70+i)% for gPb, and of (first+i)% for every Potts variant.
func inventedRun(first, images int) *bench.Results {
	r := &bench.Results{Rows: []bench.RowResult{
		inventedRow(bench.GPB().Name, rising(70, images)...), inventedRow(bench.Human().Name, rising(80, images)...),
	}}
	for _, p := range inventedPaper.Settings() {
		for _, v := range Variants() {
			r.Rows = append(r.Rows, inventedRow(p.SettingName(v), rising(first, images)...))
		}
	}
	return r
}

func verdict(t *testing.T, r *bench.Results) []string {
	t.Helper()
	return lines(t, inventedPaper.OnEveryImage, r, "verdict")
}

func TestTheVerdictOnTheClaimFollowsTheNumbers(t *testing.T) {
	withoutGPB := inventedRun(70, 20)
	withoutGPB.Rows, withoutGPB.Notes = withoutGPB.Rows[1:], []string{"how to fetch it"}
	for want, r := range map[string]*bench.Results{
		"is not reproduced":             inventedRun(60, 20),
		"neither confirmed nor refuted": inventedRun(70, 20),
		"holds on":                      inventedRun(75, 20),
		"how to fetch it.\nNo verdict":  withoutGPB,
		"No verdict":                    {},
	} {
		wantText(t, verdict(t, r), want)
	}
}

func TestTheVerdictOnTheRowsFollowsTheNumbers(t *testing.T) {
	wantText(t, verdict(t, inventedRun(65, 20)),
		"can be reached on their likely images: in 3 of 4", "Falling short: I-b by 0.100.",
		"from the paper's text: II-a.", "their scores fit: I-a, I-b, I-c.", "is not reproduced")
	wantText(t, verdict(t, inventedRun(50, 20)),
		"are not, on the whole, reached on their likely images: in 0 of 4", "II-a by 0.140")
	// Only image 9 of the likely ones is among the first ten, and none among the first nine.
	wantText(t, verdict(t, inventedRun(65, 10)), "in 1 of 1")
	wantText(t, verdict(t, inventedRun(65, 9)), "No published row is judged")
}

func TestTheVerdictGivesNoIntervalForFewImages(t *testing.T) {
	wantText(t, verdict(t, inventedRun(60, 8)), "95% interval")
	few := verdict(t, inventedRun(60, 7))
	wantText(t, few, "an interval needs 8 images")
	wantNoText(t, few, "95%")
}

func TestThePapersTablesByHand(t *testing.T) {
	r := inventedRun(65, 20)
	r.Bind = map[string]string{"I-c": "3"}
	r.Rows = append(r.Rows, inventedRow("msr sheep labels", 30, 40), inventedRow("msr sheep control", 10, 20))
	for name, wanted := range map[string][]string{
		"table-1": {
			"I-a|0.001|15|20 pooled|0.79|0.745|0.745|0.78|0.795",
			"I-c|0.001|20|image 3|0.82|0.680|0.680|0.74|0.730",
		},
		"table-2": {"II-a|0.01|20|20 pooled|0.56|0.745|0.745|0.73|0.745|0.745|0.82|0.795"},
		"likely-1": {
			"I-a|0.001|15|12|scores|0.79|0.770|-0.020|0.78|0.820|+0.040",
			"I-c|0.001|20|3|given|0.82|0.680|-0.140|0.74|0.730|-0.010",
		},
		"likely-2": {"II-a|0.01|20|9|text|0.56|0.740|+0.180|0.73|0.740|+0.010|0.82|0.790|-0.030"},
		"guesses":  {"II-a|9|sea|text|spray", "I-c|3||given|"},
		"spread": {
			"I-a|labels|0.79|0.745|0.840|19|0.740|9|0.650|0|6|20",
			"II-a|canny no-dots|0.73|0.745|0.840|19|0.740|9|0.650|0|12|20",
		},
		"candidates": {"I-b|19|0.91|0.890|0.94||0.840|0.840|0.840|0.840"},
		"msr":        {"sheep|9|2|200|color|0.01|15|0.350|||"},
		"msr-rivals": {"sheep|||0.150|"},
	} {
		wantText(t, lines(t, inventedPaper.OnEveryImage, r, name), wanted...)
	}
	run := paperRun{gpb: &r.Rows[0]}
	if ids := run.candidates(inventedPaper.TableI[0]); !slices.Equal(ids, []string{"6", "7", "8", "9", "10"}) {
		t.Errorf("the candidates for gPb's 0.78 are %v", ids)
	}
}

func TestBoundRowsFillThePapersTables(t *testing.T) {
	r := &bench.Results{
		Bind: map[string]string{"I-a": "12", "I-b": "0"},
		Rows: []bench.RowResult{inventedRow("I-a labels", rising(70, 13)...), inventedRow("I-b labels", 90)},
	}
	wantText(t, lines(t, inventedPaper.OnLikelyImages, r, "table-1"),
		"I-a|0.001|15|12|scores|0.79|0.820|+0.030|0.78||", "I-b|0.0001|20|0|given|0.94|0.900|-0.040|0.91||")
	wantText(t, lines(t, inventedPaper.OnLikelyImages, r, "verdict"), "in 1 of 2", "given for this run: I-b.")
}

func TestAnAddedRowChangesNoneOfThePapersTables(t *testing.T) {
	plain, added := inventedRun(60, 20), inventedRun(60, 20)
	added.Rows = append(added.Rows, inventedRow("potts-multiscale", rising(79, 20)...))
	for _, name := range []string{"verdict", "against-gpb", "spread"} {
		want := lines(t, inventedPaper.OnEveryImage, plain, name)
		if got := lines(t, inventedPaper.OnEveryImage, added, name); !slices.Equal(got, want) {
			t.Errorf("%s became %q", name, got)
		}
	}
}

func TestTheOverviewHasThePapersTablesAndOnlyOtherRowsScores(t *testing.T) {
	r := &bench.Results{Rows: []bench.RowResult{
		inventedRow(bench.GPB().Name, rising(70, 13)...), inventedRow("I-a labels", rising(60, 13)...),
		inventedRow("II-a labels", rising(50, 10)...), inventedRow("added", 50),
	}}
	e := bench.Experiment{Analyze: inventedPaper.OnLikelyImages, Overview: inventedPaper.Overview}
	if err := e.Conclude(r); err != nil {
		t.Fatal(err)
	}
	wantText(t, lines(t, inventedPaper.Overview, r, "table-1"), "I-a|0.001|15|12|0.720 (0.79)|0.820 (0.78)")
	others := lines(t, inventedPaper.Overview, r, "others")
	wantText(t, others, "added|1|")
	wantNoText(t, others, "labels")

	tables, err := r.Tables()
	if err != nil {
		t.Fatal(err)
	}
	for want, shown := range map[string][]bench.Table{
		"scores table-1 table-2 guesses verdict":        tables,
		"table-1 table-2 verdict others guesses":        r.ForPeople(tables),
		"table-1 table-2 verdict others scores guesses": r.ForPeople(tables, "scores"),
	} {
		var names []string
		for _, table := range shown {
			names = append(names, table.Name)
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("the tables are %q, want %q", got, want)
		}
	}
}
