package main

import "tailgate/cmd/internal/progress"

const unknownTotal = progress.UnknownTotal

// progressBar shows a command's progress on its standard error.
type progressBar struct{ bar *progress.Bar }

func (a *app) newProgress(doing string, total int) progressBar {
	return progressBar{progress.New(a.stderr, doing, total)}
}

func (p progressBar) advance() { p.bar.Advance() }
func (p progressBar) finish()  { p.bar.Finish() }
