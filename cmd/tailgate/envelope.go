package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"tailgate/data/textfile"
	"tailgate/experiment/envelopeview"
	"tailgate/irl/singlestep"
	"tailgate/sim"
)

func init() { commands = append(commands, newEnvelopeCommand) }

const maxDemosFileBytes = 64 << 20

// envelopeExamples has the sizes of the paper's two examples.
var envelopeExamples = map[string]struct{ features, demos int }{
	"known-cost":   {1, 20},
	"unknown-cost": {3, 200},
}

type envelopeFlags struct {
	tolerances         singlestep.Tolerances
	example, saveDemos string
	seed               uint64
	outcomes, demos    int
	page               string
	asJSON             bool
}

func newEnvelopeCommand(a *app) *cobra.Command {
	var f envelopeFlags
	cmd := &cobra.Command{
		Use:     "envelope DEMOS.json",
		GroupID: groupAnalysis,
		Short:   "Recover a risk envelope of no assumed shape from one-step decisions",
		Long: fmt.Sprintf(`Cuts the probability simplex with one halfspace for each demonstration, and never cuts off the
expert's true envelope. It serves any one-step decision problem, and uses no database.

DEMOS.json holds the bounds on m controls and, for each demonstration, the control chosen, its
cost under each of L outcomes, and that cost's gradient in the control:

  {"lower": [m], "upper": [m], "demos": [{"control": [m], "cost": [L], "gradient": [L][m]}]}

For an unknown mix of H features, give cost as [L][H] and gradient as [L][H][m]; the weights are
then recovered too. A demonstration that no envelope explains is reported and left out.

Limits: %d outcomes, %d for L x H, %d controls, %d demonstrations, %d for their number
x L x H, and a file of %s.`, singlestep.MaxOutcomes, singlestep.MaxProducts, singlestep.MaxControls,
			singlestep.MaxDemos, singlestep.MaxCosts, textfile.Size(maxDemosFileBytes)),
		Example: `  tailgate envelope --example known-cost -o figures.html
  tailgate envelope --example unknown-cost --save-demos demos.json
  tailgate envelope demos.json --json
  tailgate envelope noisy.json --tolerance 0.001`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.check(cmd, args); err != nil {
				return usageError{err}
			}
			return a.runEnvelope(cmd.Context(), f, args)
		},
	}
	flags := cmd.Flags()
	flags.Float64Var(&f.tolerances.Gradient, "tolerance", singlestep.DefaultTolerance, "the `ERROR` allowed in each gradient; raise it for rounded or noisy data")
	flags.Float64Var(&f.tolerances.Cost, "cost-tolerance", 0, "the `MARGIN` added to each halfspace, if costs are noisier or cleaner than gradients (default: the tolerance)")
	flags.StringVarP(&f.page, "output", "o", "", "write the figures to `FILE.html`")
	flags.StringVar(&f.example, "example", "", "run the paper's linear-quadratic example `NAME`: known-cost or unknown-cost")
	flags.Uint64Var(&f.seed, "seed", 1, "draw the example from seed `N`")
	flags.IntVar(&f.outcomes, "outcomes", 3, "give the example `N` outcomes")
	flags.IntVar(&f.demos, "demos", 0, "give the example `N` demonstrations (default 20 for a known cost, else 200)")
	flags.StringVar(&f.saveDemos, "save-demos", "", "write the example's demonstrations to `FILE.json`")
	addJSONFlag(cmd, &f.asJSON)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("example", cobra.FixedCompletions([]string{"known-cost", "unknown-cost"}, cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}

func (f envelopeFlags) check(cmd *cobra.Command, args []string) error {
	_, known := envelopeExamples[f.example]
	usable := func(tolerance float64) bool { return tolerance > 0 && !math.IsInf(tolerance, 0) }
	switch {
	case (len(args) == 0) == (f.example == ""):
		return errors.New("give either a file of demonstrations or --example known-cost or --example unknown-cost")
	case f.example != "" && !known:
		return fmt.Errorf("there is no example %q; use known-cost or unknown-cost", f.example)
	case !usable(f.tolerances.Gradient) || cmd.Flags().Changed("cost-tolerance") && !usable(f.tolerances.Cost):
		return errors.New("--tolerance and --cost-tolerance must be positive and finite")
	case cmd.Flags().Changed("demos") && f.demos < 1:
		return errors.New("--demos must be at least 1")
	case f.outcomes < 2:
		return errors.New("--outcomes must be at least 2")
	case len(args) == 1 && isSameFile(args[0], f.page):
		return errors.New("-o would overwrite the demonstrations; give the page another name")
	}
	for _, name := range []string{"seed", "outcomes", "demos", "save-demos"} {
		if f.example == "" && cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s applies only to --example", name)
		}
	}
	return nil
}

func isSameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

func (a *app) runEnvelope(ctx context.Context, f envelopeFlags, args []string) (err error) {
	var summary *envelopeview.Summary
	if f.example != "" {
		summary, err = analyseEnvelopeExample(ctx, f)
	} else {
		summary, err = a.analyseDemos(ctx, args[0], f.tolerances)
	}
	if err != nil {
		return err
	}
	if f.asJSON {
		err = printJSON(a.stdout, summary)
	} else {
		err = summary.WriteText(a.stdout)
	}
	for _, caution := range summary.Cautions() {
		a.warnf("%s", caution)
	}
	if err != nil || f.page == "" {
		return err
	}
	page, err := summary.Page(ctx)
	if err == nil {
		err = textfile.Write(f.page, page.Write)
	}
	if err == nil {
		a.warnf("wrote %s", f.page)
	}
	return err
}

func (a *app) analyseDemos(ctx context.Context, path string, tolerances singlestep.Tolerances) (*envelopeview.Summary, error) {
	text, err := textfile.Read(path, maxDemosFileBytes)
	if err != nil {
		return nil, err
	}
	if text.Warning != "" {
		a.warnf("%s", text.Warning)
	}
	var file singlestep.File
	if err := textfile.DecodeJSON(text, &file); err != nil {
		return nil, err
	}
	problem, err := file.Problem()
	if mistake, ok := errors.AsType[*sim.SettingError](err); ok {
		err = text.KeyError(mistake.Key, mistake.Problem)
	}
	if err != nil {
		return nil, err
	}
	return envelopeview.Analyse(ctx, filepath.Base(path), problem, tolerances)
}

func analyseEnvelopeExample(ctx context.Context, f envelopeFlags) (*envelopeview.Summary, error) {
	size := envelopeExamples[f.example]
	lq, err := singlestep.NewLinearQuadratic(ctx, f.outcomes, size.features, cmp.Or(f.demos, size.demos), f.seed)
	if mistake, ok := errors.AsType[*sim.SettingError](err); ok {
		err = usageError{errors.New(mistake.Problem)}
	}
	if err == nil && f.saveDemos != "" {
		err = textfile.Write(f.saveDemos, func(w io.Writer) error { return printJSON(w, lq.Problem) })
	}
	if err != nil {
		return nil, err
	}
	return envelopeview.AnalyseExample(ctx, fmt.Sprintf("Simulated linear-quadratic expert, seed %d", f.seed), lq, f.seed, f.tolerances)
}
