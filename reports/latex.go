package reports

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/pottsbench/pottsbench/bench/table"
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
		for start := 0; start < len(t.Rows); start += latexPageRows {
			writeTabular(out, t, t.Rows[start:min(start+latexPageRows, len(t.Rows))])
		}
		for _, note := range t.Notes {
			fmt.Fprintf(out, "\n%s\n", escapeLaTeX(note))
		}
	}
	out.WriteString("\n\\end{document}\n")
}

func writeTabular(out *bytes.Buffer, t table.Table, rows [][]table.Cell) {
	alignment := ""
	for c := range t.Columns {
		if widestCell(t, c) > 0 {
			alignment += "r"
		} else {
			alignment += "l"
		}
	}
	fmt.Fprintf(out, "\n\\fit{\\begin{tabular}{%s}\n\\toprule\n", alignment)
	fmt.Fprintf(out, "%s \\\\\n\\midrule\n", strings.Join(escapeAll(t.Columns, escapeLaTeX), " & "))
	for _, row := range rows {
		cells := texts(row, escapeLaTeX)
		for c, cell := range row {
			if cell.Values != nil && numeral.MatchString(cell.Text) {
				cells[c] = "$" + cell.Text + "$"
			}
		}
		fmt.Fprintf(out, "%s \\\\\n", strings.Join(cells, " & "))
	}
	out.WriteString("\\bottomrule\n\\end{tabular}}\n")
}
