package raster

// Segmentation is what a method, or somebody's prediction file, says about one
// image. At least one of its grids is set.
type Segmentation struct {
	// Labels is a single partition of the image.
	Labels *Labels
	// Boundaries is a soft or binary boundary map of the image's size.
	Boundaries *Map
	// Hierarchy is an ultrametric contour map in Berkeley's ucm2 layout,
	// (2W+1)×(2H+1). It stands for a soft map and for nested partitions.
	Hierarchy *Map
	// Levels is a series of partitions, as in Berkeley's segs files.
	Levels []*Labels

	// Energy is the Potts energy of Labels, or 0 for a method that has none.
	Energy float64
	// Note tells a reader what the method chose for this image, if anything.
	Note string
	// Measures are numbers that the method found out about its own result,
	// such as how well its replicas agreed.
	Measures []Measure
}

// Measure is a named number.
type Measure struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// Annotation is one annotator's ground truth. At least one field is set.
type Annotation struct {
	// Regions may hold [Void] pixels.
	Regions *Labels
	// Boundaries is nil where the file stores none; they follow from Regions.
	Boundaries *Mask
}
