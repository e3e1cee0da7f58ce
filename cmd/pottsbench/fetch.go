package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets"
)

func fetchCommand() *cli.Command {
	return &cli.Command{
		Name:      "fetch",
		Usage:     "download and install data sets",
		ArgsUsage: "DATASET...",
		Description: "DATASET is one of " + strings.Join(datasets.Downloads(), ", ") + ".\n" +
			"A download that is cut short resumes the next time. See docs/datasets.md.",
		Flags: []cli.Flag{
			&cli.StringSliceFlag{Name: "url", Usage: "download from this `URL`: a mirror's archive, or its folder"},
			&cli.StringSliceFlag{Name: "archive", Usage: "install this `FILE`, with no network"},
			&cli.StringSliceFlag{Name: "sha256", Usage: "accept only an archive with this `DIGEST`"},
			&cli.BoolFlag{Name: "force", Usage: "download data that is installed already"},
			dataFlag(), offlineFlag(), formatFlag(),
		},
		Action: fetch,
	}
}

func fetch(c *cli.Context) error {
	if c.NArg() == 0 {
		return fmt.Errorf("name what to fetch: %s", strings.Join(datasets.Downloads(), ", "))
	}
	options, done := fetchOptions(c)
	defer done()
	options.URLs, options.Archives = c.StringSlice("url"), c.StringSlice("archive")
	options.SHA256, options.Force = c.StringSlice("sha256"), c.Bool("force")

	table := bench.Table{Name: "installed", Title: "Installed data", Columns: []string{"data set", "images", "expected", "folder"}}
	var failures []error
	for _, name := range c.Args().Slice() {
		installed, err := datasets.Fetch(c.Context, name, c.String("data"), options)
		if c.Err() != nil {
			return fmt.Errorf("%w; run it again to resume", c.Err())
		}
		if err != nil {
			failures = append(failures, err)
			continue
		}
		table.Add(bench.Text(installed.Name), bench.Count(installed.Images), bench.Count(installed.Expected), bench.Text(installed.Dir))
	}
	if len(table.Rows) > 0 {
		done()
		failures = append(failures, printTables(c, table))
	}
	return errors.Join(failures...)
}

// fetchOptions reports downloads on standard error. done takes the bar away.
func fetchOptions(c *cli.Context) (options datasets.FetchOptions, done func()) {
	bar := newProgress(c, "megabytes")
	return datasets.FetchOptions{
		Offline: c.Bool("offline"),
		Log: func(line string) {
			bar.close()
			notef(c, "%s", line)
		},
		Progress: func(done, total int64) {
			if total > 0 {
				bar.update(int(done/1e6), int(total/1e6))
			}
		},
	}, bar.close
}
