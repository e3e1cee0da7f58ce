package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
)

func cacheCommand() *cli.Command {
	return &cli.Command{
		Name:        "cache",
		Usage:       "show or clear the cached work",
		Description: "Each build of the program has its own part of the cache. Data sets are not in it.",
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "prune", Usage: "delete the work of other builds"},
			&cli.BoolFlag{Name: "clear", Usage: "delete all cached work"},
			cacheFlag(), formatFlag(),
		},
		Action: showCache,
	}
}

func showCache(c *cli.Context) error {
	if c.NArg() > 0 {
		return errors.New("cache takes no arguments; its flags are --prune, --clear and --cache DIR")
	}
	dir, err := bench.CacheDir(c.String("cache"))
	if err != nil {
		return err
	}
	builds, err := bench.CachedBuilds(dir)
	if err != nil {
		return err
	}
	t := bench.Table{Name: "cache", Title: "Cached work in " + dir, Columns: []string{"folder", "entries", "MB", "state"}}
	for _, build := range builds {
		state := "another build's"
		if build.Current {
			state = "this build's"
		}
		if c.Bool("clear") || c.Bool("prune") && !build.Current {
			if err := os.RemoveAll(build.Dir); err != nil {
				return err
			}
			state = "deleted"
		}
		t.Add(bench.Text(filepath.Base(build.Dir)), bench.Count(build.Entries), bench.Number(float64(build.Bytes)/1e6, 1), bench.Text(state))
	}
	if len(builds) == 0 {
		t.Notef("There is none.")
	}
	return printTables(c, t)
}
