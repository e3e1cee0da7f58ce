package reports

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

const latexPreamble = `\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
% Shrinks a table that is wider than the page.
\newcommand{\fit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\begin{document}
`

// latexPageRows is how many rows fit on a page.
const latexPageRows = 45

var latexSymbols = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`,
	'|': `\textbar{}`, '"': `\texttt{"}`, '`': "{`}", '[': `{[}`, ']': `{]}`, '*': `{*}`, '-': `-{}`,
	'γ': `$\gamma$`, 'Λ': `$\Lambda$`, 'χ': `$\chi$`, 'σ': `$\sigma$`, 'ρ': `$\rho$`, 'Δ': `$\Delta$`, 'ℓ': `$\ell$`,
	'×': `$\times$`, '±': `$\pm$`, '≥': `$\geq$`, '≤': `$\leq$`, '∞': `$\infty$`, '−': `$-$`, '∇': `$\nabla$`,
	'²': `$^2$`, '–': `--`, '—': `---`, '…': `\dots{}`, '’': `'`, 'ß': `\ss{}`, 'ø': `\o{}`,
}

var latexAccents = map[rune]string{
	'\u0300': "\\`", '\u0301': `\'`, '\u0302': `\^`, '\u0303': `\~`, '\u0304': `\=`,
	'\u0308': `\"`, '\u030a': `\r`, '\u030c': `\v`, '\u0327': `\c`,
}

// escapeLaTeX returns ASCII that any engine can set. A character that the
// standard fonts lack is shown as its code point.
func escapeLaTeX(s string) string {
	var pieces []string
	for _, r := range norm.NFD.String(Printable(s)) {
		last := len(pieces) - 1
		switch {
		case latexSymbols[r] != "":
			pieces = append(pieces, latexSymbols[r])
		case r <= unicode.MaxASCII:
			pieces = append(pieces, string(r))
		case latexAccents[r] != "" && last >= 0 && len(pieces[last]) == 1:
			pieces[last] = latexAccents[r] + "{" + pieces[last] + "}"
		default:
			pieces = append(pieces, fmt.Sprintf("(U+%04X)", r))
		}
	}
	// A hyphen needs its guard only where it would join the next into a dash.
	return strings.NewReplacer("-{}-", "-{}-", "-{}", "-").Replace(strings.Join(pieces, ""))
}

func writeLaTeX(out *bytes.Buffer, tables []table.Table) {
	out.WriteString(latexPreamble)
	for _, t := range tables {
		fmt.Fprintf(out, "\n\\subsection*{%s}\n", escapeLaTeX(t.Title))
		for rows := range slices.Chunk(t.Rows, latexPageRows) {
			fmt.Fprintf(out, "\n\\fit{%s}\n", tabular(t, rows))
		}
		for _, note := range t.Notes {
			fmt.Fprintf(out, "\n%s\n", escapeLaTeX(note))
		}
	}
	out.WriteString("\n\\end{document}\n")
}

// writeTabulars leaves the caption to the author, and gives the title and the notes as comments.
func writeTabulars(out *bytes.Buffer, tables []table.Table) {
	for _, t := range tables {
		for _, comment := range append([]string{t.Title}, t.Notes...) {
			fmt.Fprintf(out, "%% %s\n", escapeLaTeX(comment))
		}
		if len(t.Rows) > 0 {
			fmt.Fprintln(out, tabular(t, t.Rows))
		}
	}
}

func tabular(t table.Table, rows [][]table.Cell) string {
	lines := []string{`\begin{tabular}{` + strings.Join(alignments(t, "l", "r"), "") + "}", `\toprule`,
		strings.Join(escapeAll(t.Columns, escapeLaTeX), " & ") + ` \\`, `\midrule`}
	for _, row := range rows {
		cells := texts(row, escapeLaTeX)
		for c, cell := range row {
			if isBest(t, row, c) {
				cells[c] = `\textbf{` + cells[c] + "}"
			} else if isNumeral(cell) {
				cells[c] = "$" + cell.Text + "$"
			}
		}
		lines = append(lines, strings.Join(cells, " & ")+` \\`)
	}
	return strings.Join(append(lines, `\bottomrule`, `\end{tabular}`), "\n")
}

var (
	// rankedTables are those whose rows are methods with their pooled scores.
	rankedTables = []string{"scores", "boundaries", "regions", "measures", "published"}
	// yardstick matches the names of the annotators and the oracles, who do not compete.
	yardstick = regexp.MustCompile(`(^|: )human( \S+=\S+)*$|\(oracle\)`)
)

// isBest reports whether a row has a score in column c that no rival on the same data beats, as printed.
// A boundary score has no rival at another matching distance. A quoted one, whose distance is unknown, meets them all.
// No row is best among rivals that were scored on different numbers of images.
func isBest(t table.Table, row []table.Cell, c int) bool {
	label, _, _ := strings.Cut(strings.TrimPrefix(t.Columns[c], "labels "), " ")
	measure, err := metrics.ParseMeasure(label)
	isMatched := slices.Contains([]string{"P", "R", "F", "ODS", "OIS", "AP", "R50"}, label)
	isScore := slices.Contains(rankedTables, t.Name) && (err == nil || isMatched)
	competes := func(row []table.Cell) bool { return row[c].Values != nil && !yardstick.MatchString(row[0].Text) }
	printed := func(row []table.Cell) (score float64) {
		_, _ = fmt.Sscan(row[c].Text, &score) // This stops before any standard deviation.
		return score
	}
	data, images := slices.Index(t.Columns, "data"), slices.Index(t.Columns, "images")
	return isScore && competes(row) && !slices.ContainsFunc(t.Rows, func(other []table.Cell) bool {
		if data >= 0 && other[data].Text != row[data].Text || !competes(other) {
			return false
		}
		ours, theirs := row[0].MaxDist, other[0].MaxDist
		sameDistance := !isMatched || ours == theirs || min(ours, theirs) == 0
		// A row that failed on some images may lead only because those were hard.
		otherImages := images >= 0 && other[images].Text != row[images].Text
		return otherImages || sameDistance && measure.Gain(printed(row), printed(other)) > 0
	})
}
