"""Special functions on float64 arrays, each with its error and the range in which that was tested."""
