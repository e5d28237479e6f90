package report

import (
	"fmt"
	"slices"
	"strings"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/figure"
	"tailgate/internal/words"
	"tailgate/irl"
	"tailgate/sim"
)

// aside is what the closed fold says of a subject.
func (e *entry) aside() string {
	var parts []string
	if test, tested := e.last(data.RoleTest); tested {
		parts = append(parts, "mean x_rel "+decimals(1)(test.measures.MeanXRelM)+" m")
	}
	if e.risk != nil {
		parts = append(parts, e.risk.Verdict.Plain())
	}
	if e.problem != "" {
		parts = append(parts, "incomplete")
	}
	return strings.Join(parts, " · ")
}

// remarks are what a reader should know before the figures.
func (e *entry) remarks() []figure.Block {
	var blocks []figure.Block
	if e.Excluded {
		blocks = append(blocks, figure.Note("Excluded from the study's means and tests: "+e.ExcludedBecause))
	}
	if e.problem != "" {
		blocks = append(blocks, figure.Note(e.problem))
	}
	if flags := e.quality(); len(flags) > 0 {
		blocks = append(blocks, figure.Note("Quality flags. "+strings.Join(flags, "; ")+"."))
	}
	for _, note := range e.session.Notes {
		blocks = append(blocks, figure.Note("Note of "+note.WrittenAt.Local().Format("2 January 2006")+": "+note.Text))
	}
	return blocks
}

// blocks shows the default models in full, and folds the others away.
func (e *entry) blocks(f findings) ([]figure.Block, error) {
	blocks := e.remarks()
	for _, m := range f.models {
		if m.Training != nil && !m.Training.Converged {
			blocks = append(blocks, figure.Note(fmt.Sprintf("The fit of %s did not converge.", m.Name)))
		}
	}
	if f.evaluation.Blocks > 1 {
		blocks = append(blocks, figure.Note(fmt.Sprintf("The test phase has %d blocks. Scores are over all of them, and figures show the longest.", f.evaluation.Blocks)))
	}
	var folds []figure.Block
	for _, family := range f.families() {
		isDefault := family.models[0].Name == irl.RS
		var verdict []figure.Figure
		if isDefault && e.risk != nil {
			verdict = append(verdict, e.riskFigure())
		}
		figures, err := family.figures(e.marked(), verdict)
		if err != nil {
			return blocks, err
		}
		if isDefault {
			blocks = append(blocks, figures...)
		} else {
			folds = append(folds, figure.Fold{Summary: "The same figures for " + family.name(), Blocks: figures})
		}
	}
	if f.evaluation.Scored != nil {
		blocks = append(blocks, ownScoresTable(f.evaluation))
	}
	if len(e.used) > 0 {
		blocks = append(blocks, e.measuresTable())
	}
	if len(e.answers) > 0 {
		blocks = append(blocks, e.answersTable())
	}
	return append(blocks, folds...), nil
}

// family is a model, and its risk-neutral twin if it has one.
type family struct {
	models []irl.Model
	// scored follows models, and is empty without a test phase. It has only the segments of test, which is the longest block.
	scored []analysis.Scored
	test   sim.Trace
}

func (f findings) families() []family {
	var families []family
	for _, m := range f.models {
		at := slices.IndexFunc(families, func(other family) bool {
			return slices.Contains(twins, twin{other.models[0].Name, m.Name})
		})
		if at < 0 {
			at, families = len(families), append(families, family{test: f.evaluation.Test})
		}
		families[at].models = append(families[at].models, m.Resolved())
		if scored, ok := f.evaluation.Named(m.Name); ok {
			scored.Segments = slices.DeleteFunc(slices.Clone(scored.Segments), func(s irl.SegmentScores) bool { return s.Block != f.evaluation.TestBlock })
			families[at].scored = append(families[at].scored, scored)
		}
	}
	return families
}

func (f family) name() string {
	names := make([]string, len(f.models))
	for i, m := range f.models {
		names[i] = m.Name
	}
	return words.List(names)
}

// figures puts the verdict, if there is one, beside the envelope that it qualifies.
func (f family) figures(owner string, verdict []figure.Figure) ([]figure.Block, error) {
	var figures []figure.Figure
	if len(f.scored) > 0 && len(f.scored[0].Segments) > 0 {
		closeUps, err := f.closeUps()
		if err != nil {
			return nil, err
		}
		figures = append(figures, f.following(), f.segmentErrors(), closeUps)
	}
	var blocks []figure.Block
	if m := f.models[0]; analysis.EnvelopeUndetermined(m) {
		blocks = append(blocks, figure.Note("The envelope of "+m.Name+" is undetermined: "+analysis.WhyUndetermined+"."))
	}
	for _, drawn := range slices.Concat(figures, []figure.Figure{f.envelope()}, verdict, []figure.Figure{f.weights(), f.libraries()}) {
		if drawn.Of = owner + ", " + f.models[0].Name; len(drawn.Charts) > 0 {
			blocks = append(blocks, drawn)
		}
	}
	return blocks, nil
}

func ownScoresTable(evaluation analysis.Evaluation) figure.Table {
	t := figure.Table{Caption: "Scores on the test phase", Header: []string{"Model"}, TextColumns: 1,
		HowToRead: "Lower errors are better. Higher log-likelihood is better, but it compares only between models with the same libraries, which are named under it. " +
			"An untouched row is the model above it with no feedback law, no added braking and no regression. " + accelSpreadHelp}
	for _, sc := range allScores {
		t.Header = append(t.Header, withUnit(sc.name, "m"))
	}
	t.Header = append(t.Header, accelSpreadHeader, "Ghost's collisions", "Log-likelihood (nats)")
	addRow := func(name string, s irl.Scores, logLikelihood string) {
		row, collisions := []string{name}, undefined
		for _, sc := range allScores {
			row = append(row, decimals(2)(sc.of(s)))
		}
		if s.ClosedLoop != nil {
			collisions = fmt.Sprint(s.ClosedLoop.Collisions)
		}
		t.Rows = append(t.Rows, append(row, decimals(2)(accelSpread(s, evaluation.Human)), collisions, logLikelihood))
	}
	for _, s := range evaluation.Scored {
		name, logLikelihood := s.Name, decimals(2)(words.OrNaN(s.LogLikelihood))
		if s.LawShare != nil && s.RegressionShare != nil {
			name += fmt.Sprintf("\nlaw's share %.2f, regression's %.2f", *s.LawShare, *s.RegressionShare)
		}
		if !s.ErrorsComparable {
			name += fmt.Sprintf("\nsegments of %s, so not in the study's mean errors", seconds(s.SegmentSteps))
		}
		if len(s.LogLikelihoodPeers) > 0 {
			logLikelihood += "\nwith " + words.List(s.LogLikelihoodPeers)
		} else if s.LogLikelihood != nil {
			logLikelihood += "\nnot comparable"
		}
		addRow(name, s.Scores, logLikelihood)
		if s.Untouched != nil {
			addRow(s.Name+", untouched", *s.Untouched, undefined)
		}
	}
	return t
}
