package app

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/reports"
)

// flagSet declares flags, each bound to a field of some options. A field that is
// a pointer stays nil unless its flag is given.
type flagSet struct {
	flags []cli.Flag
	// category heads, in help, the flags that are declared next.
	category string
}

func declare[F cli.Flag](f *flagSet, flag F) F {
	f.flags = append(f.flags, flag)
	return flag
}

func (f *flagSet) toggle(field *bool, name, usage string) *cli.BoolFlag {
	return declare(f,
		&cli.BoolFlag{Category: f.category, Name: name, Usage: usage, Destination: field, DisableDefaultText: true})
}

func (f *flagSet) text(field *string, name, usage string) *cli.StringFlag {
	return declare(f,
		&cli.StringFlag{Category: f.category, Name: name, Usage: usage, Value: *field, Destination: field})
}

// parsed declares a flag whose text is handed to a function.
func (f *flagSet) parsed(name, usage string, parse func(text string) error) *cli.StringFlag {
	return declare(f, &cli.StringFlag{Category: f.category, Name: name, Usage: usage,
		Action: func(_ *cli.Context, text string) error {
			return inFlag(name, parse(text))
		}})
}

// repeated declares a flag that may be given several times.
func (f *flagSet) repeated(name, usage string, parse func(values []string) error) *cli.StringSliceFlag {
	return declare(f, &cli.StringSliceFlag{
		Category: f.category, Name: name, Usage: usage, KeepSpace: true,
		Action: func(_ *cli.Context, values []string) error { return inFlag(name, parse(values)) },
	})
}

func inFlag(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("--%s: %w", name, err)
}

func (f *flagSet) texts(field *[]string, name, usage string) *cli.StringSliceFlag {
	return f.repeated(name, usage, func(values []string) error {
		*field = values
		return nil
	})
}

// list is texts, but also splits each value at its commas.
func (f *flagSet) list(field *[]string, name, usage string) *cli.StringSliceFlag {
	return f.repeated(name, usage, func(values []string) error {
		for item := range strings.SplitSeq(strings.Join(values, ","), ",") {
			if item = strings.TrimSpace(item); item != "" {
				*field = append(*field, item)
			}
		}
		if len(*field) == 0 {
			return errors.New("it is empty; give it a value or leave it out")
		}
		return nil
	})
}

func (f *flagSet) integer(field *int, name, usage string) *cli.IntFlag {
	return declare(f, &cli.IntFlag{Category: f.category, Name: name, Usage: usage, Value: *field, Destination: field})
}

func (f *flagSet) optionalInteger(field **int, name, usage, unset string) {
	declare(f, &cli.IntFlag{Category: f.category, Name: name, Usage: usage, DefaultText: unset,
		Action: func(_ *cli.Context, v int) error {
			*field = &v
			return nil
		}})
}

func (f *flagSet) optionalNumber(field **float64, name, usage, unset string) {
	declare(f, &cli.Float64Flag{Category: f.category, Name: name, Usage: usage, DefaultText: unset,
		Action: func(_ *cli.Context, v float64) error {
			*field = &v
			return nil
		}})
}

// count and amount declare numbers above 0. In Go, 0 asks for the default; on
// the command line it is a mistake.
func (f *flagSet) count(field *int, name, usage, unset string) {
	declare(f, &cli.IntFlag{Category: f.category, Name: name, Usage: usage, DefaultText: unset,
		Action: setPositive(field, name)})
}

func (f *flagSet) amount(field *float64, name, usage, unset string) {
	declare(f, &cli.Float64Flag{Category: f.category, Name: name, Usage: usage, DefaultText: unset,
		Action: setPositive(field, name)})
}

func setPositive[T int | float64](field *T, name string) func(*cli.Context, T) error {
	return func(_ *cli.Context, v T) error {
		if positive := v > 0; !positive {
			return fmt.Errorf("--%s is %v; it must be above 0", name, v)
		}
		*field = v
		return nil
	}
}

// alwaysTrue accepts what scripts pass to every command, such as --offline,
// where the command does that anyway.
func (f *flagSet) alwaysTrue(names ...string) {
	for _, name := range names {
		declare(f, &cli.BoolFlag{Name: name, Hidden: true})
	}
}

func (s *session) dataFlag(f *flagSet) {
	flag := f.text(&s.data, "data", "`DIR` of the data sets, or of one")
	flag.EnvVars, flag.DefaultText = []string{"POTTSBENCH_DATA"}, "the user's cache folder"
}

func (s *session) offlineFlag(f *flagSet) {
	f.toggle(&s.offline, "offline", "never use the network").EnvVars = []string{"POTTSBENCH_OFFLINE"}
}

func (s *session) workersFlag(f *flagSet) {
	f.integer(&s.workers, "workers", "keep at most `N` cores busy").DefaultText = "all"
}

func (s *session) formatFlag(f *flagSet) {
	f.parsed("format", "output `FORMAT`: table, markdown, csv, latex, tabular or json", func(name string) (err error) {
		s.format, err = reports.ParseFormat(name)
		return err
	}).DefaultText = string(reports.Terminal)
}

// outFlags declares --out and --force, and returns the second.
func (s *session) outFlags(f *flagSet, usage string) *cli.BoolFlag {
	f.text(&s.out, "out", usage).Aliases = []string{"o"}
	return f.toggle(&s.force, "force", "replace files that pottsbench did not write")
}

func (s *session) cacheFlag(f *flagSet) {
	f.text(&s.cache, "cache", "`DIR` of cached work").DefaultText = "$POTTSBENCH_CACHE, or in the user's cache folder"
}

// workFlags are those of every command that runs an experiment.
func (s *session) workFlags(f *flagSet) {
	s.formatFlag(f)
	s.dataFlag(f)
	s.offlineFlag(f)
	s.workersFlag(f)
	s.cacheFlag(f)
	f.toggle(&s.noCache, "no-cache", "neither read nor write cached work")
}

// runOptions returns what workFlags say.
func (s *session) runOptions() (bench.Options, error) {
	options := bench.Options{Data: s.data, Spell: s.spell, Log: func(line advice.Message) {
		if isTerminal(s.stderr) {
			// This wipes the progress bar, which is drawn again below the line.
			fmt.Fprint(s.stderr, "\r"+strings.Repeat(" ", 79)+"\r")
		}
		s.notef("%v", line)
	}}
	if s.noCache && s.cache != "" {
		return options, errors.New("--cache and --no-cache contradict each other; pass one")
	}
	var err error
	if !s.noCache {
		options.Cache, err = bench.CacheDir(s.cache)
	}
	return options, err
}
