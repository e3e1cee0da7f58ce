package bench

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/internal/parameter"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/results"
)

var bareSetting = regexp.MustCompile(`(?s)^([\w.-]+)=(.*)$`)

// splitRow parts a setting that was written ROW:NAME=VALUE. A row's name may itself
// hold ":" and "=", so only the rows can tell where it ends. The pattern is empty
// for a setting that names no row.
func splitRow(rows []Row, s results.Setting) (pattern string, _ results.Setting) {
	text := s.Name + "=" + s.Value
	for i, r := range text {
		if r != ':' {
			continue
		}
		bare := bareSetting.FindStringSubmatch(text[i+1:])
		if bare != nil && slices.ContainsFunc(rows, func(row Row) bool { return row.isCalled(text[:i]) }) {
			return text[:i], results.Setting{Name: bare[1], Value: bare[2]}
		}
	}
	return "", s
}

// isCalled also knows a repeat by the name that it shares with the others.
func (r Row) isCalled(pattern string) bool {
	return fits(pattern, r.Name) || fits(pattern, words.Without(r.Name, r.Repeat))
}

// checkRowsNamed refuses a setting for a row that the experiment lacks.
func (e Experiment) checkRowsNamed(settings []results.Setting) error {
	for _, s := range settings {
		if pattern, _ := splitRow(e.Rows, s); pattern == "" && strings.Contains(s.Name, ":") {
			_, err := e.Only(s.Name[:strings.LastIndex(s.Name, ":")])
			return cmp.Or(err, fmt.Errorf("%s names no parameter; write ROW:NAME=VALUE", s.Name))
		}
	}
	return nil
}

// settingsFor returns the settings as one of the rows gets them. Those that are
// not for it keep their places, but are blank.
func settingsFor(row Row, rows []Row, settings []results.Setting) []results.Setting {
	own := make([]results.Setting, len(settings))
	for i, s := range settings {
		if pattern, bare := splitRow(rows, s); pattern != "" && row.isCalled(pattern) {
			own[i] = bare
		}
	}
	forRowAlone := slices.Clone(own)
	for i, s := range settings {
		// A name such as scale means a method's parameter wherever a row has that, and not the option.
		hasIt := func(r Row) bool { return namesAny(s, r.Parameters()) }
		meansOther := !hasIt(row) && slices.ContainsFunc(rows, hasIt) && namesAny(s, row.options())
		if pattern, _ := splitRow(rows, s); pattern == "" && !meansOther && !namesAny(s, forRowAlone) {
			own[i] = s
		}
	}
	return own
}

func namesAny(s results.Setting, others []results.Setting) bool {
	return slices.ContainsFunc(others, func(other results.Setting) bool { return parameter.Same(s.Name, other.Name) })
}
