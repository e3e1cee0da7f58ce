package app

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/table"
)

type cacheOptions struct{ prune, clear bool }

func (s *session) cacheCommand() *cli.Command {
	var o cacheOptions
	var f flagSet
	f.toggle(&o.prune, "prune", "delete the work of this program's other builds")
	f.toggle(&o.clear, "clear", "delete all cached work, that of other programs too")
	s.cacheFlag(&f)
	s.formatFlag(&f)
	return s.command("cache", "show or clear the cached work", f,
		func(args []string) error { return s.showCache(args, o) })
}

func (s *session) showCache(args []string, o cacheOptions) error {
	if len(args) > 0 {
		return errors.New("cache takes no arguments; its flags are --prune, --clear and --cache DIR")
	}
	dir, err := bench.CacheDir(s.cache)
	if err != nil {
		return err
	}
	builds, err := bench.CachedBuilds(dir)
	if err != nil {
		return err
	}
	t := table.Table{Name: "cache", Title: "Cached work in " + dir,
		Columns: []string{"folder", "entries", "MB", "state", "program"}}
	for _, build := range builds {
		state := "another program's"
		if build.Current {
			state = "this build's"
		} else if build.Related {
			state = "another build's"
		}
		if o.clear || o.prune && build.Related && !build.Current {
			if err := os.RemoveAll(build.Dir); err != nil {
				return err
			}
			state = "deleted"
		}
		t.Add(table.Text(filepath.Base(build.Dir)), table.Count(build.Entries),
			table.Number(float64(build.Bytes)/1e6, 1), table.Text(state), table.Text(build.Program))
	}
	if len(builds) == 0 {
		t.Notef("There is none.")
	}
	return s.printTables(t)
}
