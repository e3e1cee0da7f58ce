package reports

import (
	"os"
	"path/filepath"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
)

func pictureFile(stem string) string { return picturesFolder + "/" + stem + ".png" }

// saveFindings writes a study's pictures into pictures/, and the plots of each
// of its diagrams into a folder of plots/. It returns those that the page shows.
func saveFindings(dir string, res *results.Results) ([]pagePlot, error) {
	var shown []pagePlot
	for _, picture := range res.Pictures {
		path := filepath.Join(dir, pictureFile(unsafeInFileName.ReplaceAllString(picture.Name, "-")))
		if err := datasets.WriteImage(path, picture.Image); err != nil {
			return nil, err
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		shown = append(shown, pagePlot{picture.Name, dataURL("image/png", data)})
	}
	for _, diagram := range res.Diagrams {
		charts := scanCharts(diagram.Diagram)
		if err := saveCharts(filepath.Join(dir, plotsFolder, unsafeInFileName.ReplaceAllString(diagram.Name, "-")),
			charts); err != nil {
			return nil, err
		}
		agreement, err := charts[0].render("svg")
		if err != nil {
			return nil, err
		}
		shown = append(shown,
			pagePlot{diagram.Name + ": the agreement of the replicas", dataURL("image/svg+xml", agreement)})
	}
	return shown, nil
}
