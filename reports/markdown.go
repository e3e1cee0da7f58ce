package reports

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/pottsbench/pottsbench/bench/table"
)

var (
	markdownEscapes = strings.NewReplacer(
		`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`,
		"~", `\~`, "$", `\$`, "#", `\#`, "<", "&lt;", ">", "&gt;", "&", "&amp;")
	listMarker = regexp.MustCompile(`^(\d*)([-+.)])( |$)`)
)

func escapeMarkdown(s string) string { return markdownEscapes.Replace(Printable(s)) }

func writeMarkdown(out *bytes.Buffer, tables []table.Table) {
	var blocks []string
	for _, t := range tables {
		if t.Title != "" {
			blocks = append(blocks, "### "+escapeMarkdown(t.Title))
		}
		if len(t.Rows) > 0 {
			blocks = append(blocks, markdownGrid(t))
		}
		for _, note := range t.Notes {
			blocks = append(blocks, listMarker.ReplaceAllString(escapeMarkdown(strings.TrimSpace(note)), `$1\$2$3`))
		}
	}
	fmt.Fprintln(out, strings.Join(blocks, "\n\n"))
}

func markdownGrid(t table.Table) string {
	line := func(cells []string) string { return "| " + strings.Join(cells, " | ") + " |" }
	lines := []string{line(escapeAll(t.Columns, escapeMarkdown)), line(alignments(t, "---", "---:"))}
	for _, row := range t.Rows {
		lines = append(lines, line(texts(row, escapeMarkdown)))
	}
	return strings.Join(lines, "\n")
}
