package importer

// fault is something in a recording that cannot be right, at a line or frame.
type fault struct {
	flag    string
	place   int
	problem string
}

// The flags that import stores.
const (
	flagDropout = "dropout"
	flagLowRate = "low_rate"
)
