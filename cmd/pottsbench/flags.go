package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/reports"
)

const maxWorkers = 4096

func dataFlag() cli.Flag {
	return &cli.StringFlag{Name: "data", EnvVars: []string{"POTTSBENCH_DATA"},
		Usage: "`DIR` of the data sets, or of one", DefaultText: "the user's cache folder"}
}

func offlineFlag() cli.Flag {
	return &cli.BoolFlag{Name: "offline", EnvVars: []string{"POTTSBENCH_OFFLINE"}, Usage: "never use the network"}
}

// workersFlag limits the pool that the command's c.Context carries.
func workersFlag() cli.Flag {
	return &cli.IntFlag{Name: "workers", Usage: "keep at most `N` cores busy", DefaultText: "all"}
}

// formatFlag chooses how printTables writes.
func formatFlag() cli.Flag {
	return &cli.StringFlag{Name: "format", Value: string(reports.Terminal), Usage: "`FORMAT` of the output: table, markdown, csv, latex or json"}
}

func outFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: usage}
}

func noCacheFlag() cli.Flag {
	return &cli.BoolFlag{Name: "no-cache", Usage: "neither read nor write cached work"}
}

// alwaysTrueFlag accepts what scripts pass to every command, such as --offline,
// where the command does that anyway.
func alwaysTrueFlag(name string) cli.Flag { return &cli.BoolFlag{Name: name, Hidden: true} }

// applySharedFlags runs before every command, so that a bad value stops it
// before any work is done.
func applySharedFlags(c *cli.Context) error {
	if c.IsSet("format") {
		if _, err := reports.ParseFormat(c.String("format")); err != nil {
			return fmt.Errorf("--format: %w", err)
		}
	}
	workers := c.Int("workers")
	if workers < 0 || workers > maxWorkers {
		return fmt.Errorf("--workers is %d; give 1 to %d, or 0 for all cores", workers, maxWorkers)
	}
	c.Context = pool.WithWorkers(c.Context, workers)
	return nil
}

// commaList returns the values of a repeatable flag, each split at its commas.
func commaList(c *cli.Context, name string) ([]string, error) {
	var items []string
	for _, value := range c.StringSlice(name) {
		for item := range strings.SplitSeq(value, ",") {
			if item = strings.TrimSpace(item); item != "" {
				items = append(items, item)
			}
		}
	}
	if c.IsSet(name) && len(items) == 0 {
		return nil, fmt.Errorf("--%s is empty; give it a value or leave it out", name)
	}
	return items, nil
}
