package bench

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/external"
	"github.com/pottsbench/pottsbench/bench/internal/fingerprint"
	"github.com/pottsbench/pottsbench/bench/internal/parameter"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/metrics"
)

// ErrNoParameter marks the error for a setting whose parameter no row has.
var ErrNoParameter = errors.New("would have no effect")

// These parameters belong to a row, whatever its method.
const (
	minSizeParameter   = "min-size"
	extractorParameter = "extractor"
)

// Parameters lists what [Row.With] can change, with the present values: a Go
// method's exported fields or a command's placeholders, then min-size and extractor.
// It can also change how the row is scored, and how another program's output is read,
// by the names of the flags for those, or by "recipe".
func (r Row) Parameters() []results.Setting {
	if r.Method == nil {
		return nil
	}
	var all []results.Setting
	if command, ok := r.Method.(external.Command); ok {
		for _, name := range command.Parameters() {
			all = append(all, results.Setting{Name: name, Value: command.Values[name]})
		}
	} else {
		for _, p := range parameter.Copy(r.Method).Parameters {
			all = append(all, results.Setting{Name: p.Name, Value: p.Text()})
		}
	}
	for _, own := range []results.Setting{{Name: minSizeParameter, Value: strconv.Itoa(r.MinSize)},
		{Name: extractorParameter, Value: r.Extractor.String()}} {
		if _, taken := valueOf(all, own.Name); !taken {
			all = append(all, own)
		}
	}
	return all
}

func valueOf(settings []results.Setting, name string) (value string, ok bool) {
	setting, ok := lo.Find(settings, func(s results.Setting) bool { return s.Name == name })
	return setting.Value, ok
}

// With returns a copy of the row with some parameters changed, and its name as
// it was. Parameters that depend on those follow, unless they are given too. A
// setting that would have no effect is an error.
func (r Row) With(settings ...Setting) (Row, error) {
	changed, effects, err := r.apply(settings)
	if err != nil {
		return r, err
	}
	for i, effect := range effects {
		if effect.name == "" {
			return r, errNoParameter(settings[i].Name, r.Name, []Row{r})
		}
		if effect.idle != nil {
			return r, effect.idle
		}
	}
	return changed, nil
}

func errNoParameter(name, owner string, rows []Row) error {
	var known []string
	for _, row := range rows {
		for _, p := range slices.Concat(row.Parameters(), row.options()) {
			known = words.AppendNew(known, p.Name)
		}
	}
	choices := "; choose from " + strings.Join(known, ", ")
	if suggestion := advice.Suggest(name, known); suggestion != "" {
		choices = suggestion + " Otherwise choose from " + strings.Join(known, ", ")
	}
	return advice.Errorf("%v does not apply to %s, and %w%s", advice.Name(name), owner, ErrNoParameter, choices)
}

// effect is what one setting did to a row.
type effect struct {
	// name is the parameter's own. It is empty if the row has no such parameter.
	name string
	// isOption is set if the parameter is the row's, and not its method's.
	isOption bool
	// idle says why the setting was left out, although the row has the parameter.
	idle error
}

func (e effect) took() bool { return e.name != "" && e.idle == nil }

// apply makes those of the settings that have an effect on the row.
func (r Row) apply(settings []results.Setting) (Row, []effect, error) {
	changed, effects, err := r.assign(settings)
	if err != nil {
		return r, nil, err
	}
	var taken []results.Setting
	for i, e := range effects {
		if e.name != "" && slices.ContainsFunc(effects[:i], func(other effect) bool { return other.name == e.name }) {
			return r, nil, fmt.Errorf("%s is set twice; set it once", e.name)
		}
		if e.name != "" {
			effects[i].idle = changed.idle(e.name)
		}
		if effects[i].took() {
			taken = append(taken, settings[i])
		}
	}
	changed, _, err = r.assign(taken)
	return changed, effects, err
}

// assign sets each parameter that the row has, idle or not.
func (r Row) assign(settings []results.Setting) (Row, []effect, error) {
	r, effects, err := r.assignToMethod(settings)
	// A recipe goes first, so that other settings can change its steps.
	for _, isRecipe := range []bool{true, false} {
		for i, s := range settings {
			if err == nil && effects[i].name == "" && parameter.Same(s.Name, recipeParameter) == isRecipe {
				effects[i].name, err = r.assignOption(s)
				effects[i].isOption = true
			}
		}
	}
	return r, effects, err
}

func (r Row) assignToMethod(settings []results.Setting) (Row, []effect, error) {
	effects := make([]effect, len(settings))
	if r.Method == nil || len(settings) == 0 {
		return r, effects, nil
	}
	command, isCommand := r.Method.(external.Command)
	before, fields := parameter.Copy(r.Method), parameter.Copy(r.Method)
	var given []string
	for i, s := range settings {
		var err error
		switch {
		case isCommand && slices.Contains(command.Parameters(), s.Name):
			command, effects[i].name = command.With(s.Name, s.Value), s.Name
		case s.Name == minSizeParameter || s.Name == extractorParameter:
			effects[i].name, err = s.Name, r.assignOwn(s)
		case !isCommand:
			for _, field := range fields.Find(s.Name) {
				effects[i].name, given = field.Name, append(given, field.Name)
				err = field.Set(s.Value)
			}
		}
		if err != nil {
			return r, nil, err
		}
	}
	fields.Adapt(before, given)
	r.Method = parameter.Value[Method](fields)
	if isCommand {
		r.Method = command
	}
	return r, effects, nil
}

func (r *Row) assignOwn(s results.Setting) (err error) {
	if s.Name == extractorParameter {
		r.Extractor = Extractor(s.Value)
		if s.Value == LabelEdges.String() {
			r.Extractor = LabelEdges
		}
		return nil
	}
	if r.MinSize, err = strconv.Atoi(s.Value); err != nil {
		return fmt.Errorf("%s takes a number of pixels, and got %q", s.Name, s.Value)
	}
	return nil
}

// idle says why a parameter has no effect on the row, or is nil.
func (r Row) idle(name string) error {
	if method, ok := r.Method.(interface{ Idle(name string) error }); ok {
		return method.Idle(name)
	}
	return nil
}

// work is equal for rows that give the same scores, to judge by their values.
// It is empty if that cannot be told.
func (r Row) work() string {
	if r.Method != nil {
		fields := parameter.Copy(r.Method)
		for _, field := range fields.Parameters {
			if r.idle(field.Name) != nil {
				field.Clear()
			}
		}
		r.Method = parameter.Value[Method](fields)
	}
	r.Name, r.Base, r.Settings, r.Recent, r.recipe = "", false, nil, false, ""
	if r.Protocol != (metrics.Options{}) {
		r.Protocol = r.Protocol.WithDefaults()
	}
	if r.Suppression != nil {
		r.Suppression = new(r.Suppression.WithDefaults())
	}
	digest, complete := fingerprint.Of(r)
	if !complete || r.err != nil {
		return ""
	}
	return digest
}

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

// isCalled knows repeats only by the name that they share, since they must be handled alike.
func (r Row) isCalled(pattern string) bool { return fits(pattern, words.Without(r.Name, r.Repeat)) }

// checkRowsNamed refuses a setting for a row that the experiment lacks.
func (e Experiment) checkRowsNamed(settings []results.Setting) error {
	for _, s := range settings {
		if pattern, _ := splitRow(e.Rows, s); pattern == "" && strings.Contains(s.Name, ":") {
			_, err := e.Only(s.Name[:strings.LastIndex(s.Name, ":")])
			return cmp.Or(err, fmt.Errorf("%s names no whole row and parameter; write ROW:NAME=VALUE", s.Name))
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
