package importer

import (
	"context"
	"errors"
)

const ticksFile = "ticks.csv"

func withoutSideTables(paths []string) []string { return paths }

func readCSV(_ context.Context, path string, _ Options, yield func(Item, error) bool) bool {
	return yield(Item{}, errors.New(path+": only MAT-files can be imported"))
}
